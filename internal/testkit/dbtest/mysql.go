package dbtest

import (
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// UseMySQL makes Oracle's MySQL, installed under home, the server that tests get in place of MariaDB.
// It keeps its defaults, which in 5.7 are latin1, small packets and timestamps that update themselves.
func UseMySQL(home string) {
	mariadb.program, mariadb.home = "mysqld", home
	storage := func(s *Server) []string {
		return []string{
			"--no-defaults", "--basedir=" + home, "--datadir=" + s.data(), "--tmpdir=" + s.dir,
			"--lc-messages-dir=" + filepath.Join(home, "share", "mysql"), "--secure-file-priv=NULL",
			"--innodb-flush-log-at-trx-commit=" + flushLevel(s), "--innodb-doublewrite=0", "--innodb-flush-method=nosync",
			"--innodb-use-native-aio=0", "--skip-performance-schema",
		}
	}
	mariadb.initialize = func(s *Server) error {
		return s.run("mysqld", append(storage(s), "--initialize-insecure")...)
	}
	mariadb.arguments = func(s *Server) []string {
		return append(storage(s),
			"--bind-address=127.0.0.1", "--port="+strconv.Itoa(s.port), "--loose-mysqlx=0", "--skip-log-bin",
			"--socket="+filepath.Join(s.dir, "mysql.sock"), "--max-connections=500")
	}
}

// UsePostgres makes the PostgreSQL that is installed under home the one that tests get.
func UsePostgres(home string) { postgres.home = home }

// MySQLVersion returns the major version of Oracle's MySQL, such as 5 or 8. It is 0 for any other engine.
func (e Engine) MySQLVersion(tb testing.TB) int {
	tb.Helper()
	if e.Name != MariaDB {
		return 0
	}
	var version string
	check(tb, e.DB(tb).QueryRow("SELECT VERSION()").Scan(&version))
	if strings.Contains(version, "MariaDB") {
		return 0
	}
	major, _, _ := strings.Cut(version, ".")
	n, err := strconv.Atoi(major)
	check(tb, err)
	return n
}

// TooOld reports whether an error says that MySQL 5.7 lacks something.
func TooOld(err error) bool {
	return err != nil && strings.Contains(err.Error(), " or later, and the server is 5.7.")
}

// SkipIfTooOld skips a test that needs what MySQL 5.7 lacks.
func SkipIfTooOld(tb testing.TB, err error) {
	tb.Helper()
	if TooOld(err) {
		tb.Skip(err)
	}
}
