package dj_test

import (
	"database/sql"
	"net/url"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
)

// applicationPool has the settings that are least like ours: local times, a lax SQL mode, other styles of output.
func applicationPool(t *testing.T, e dbtest.Engine) *sql.DB {
	driver, dsn := "sqlite", strings.TrimPrefix(e.URL, "sqlite:")+"?_pragma=foreign_keys(1)"
	u, err := url.Parse(e.URL)
	labtest.Must(t, err)
	switch e.Name {
	case dbtest.MariaDB:
		driver, dsn = "mysql", u.User.String()+"@tcp("+u.Host+")/?parseTime=true&loc=Local&sql_mode=%27NO_BACKSLASH_ESCAPES,ANSI_QUOTES%27"
	case dbtest.Postgres:
		settings := u.Query()
		settings.Set("IntervalStyle", "iso_8601")
		settings.Set("TimeZone", "Asia/Kathmandu")
		u.RawQuery = settings.Encode()
		driver, dsn = "pgx", u.String()
	}
	pool, err := sql.Open(driver, dsn)
	labtest.Must(t, err)
	t.Cleanup(func() { _ = pool.Close() })
	return pool
}
