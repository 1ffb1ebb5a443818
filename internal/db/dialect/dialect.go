// Package dialect chooses an engine by name or URL. It links every driver, so it
// is for the command and for tests; an application imports one engine's package.
package dialect

import (
	"context"
	"fmt"
	"strings"

	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/dialect/mysql"
	"github.com/djgen/djgen/internal/db/dialect/postgres"
	"github.com/djgen/djgen/internal/db/dialect/sqlite"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/jobs"
	"github.com/djgen/djgen/internal/db/write"
)

type backend struct {
	dialect complete
	open    func(context.Context, string, engine.Options) (*engine.DB, error)
}

var backends = map[string]backend{
	"mysql":      {mysql.Dialect{}, mysql.Open},
	"mariadb":    {mysql.Dialect{}, mysql.Open},
	"postgres":   {postgres.Dialect{}, postgres.Open},
	"postgresql": {postgres.Dialect{}, postgres.Open},
	"sqlite":     {sqlite.Dialect{}, sqlite.Open},
}

// Named returns the dialect of mysql, mariadb, postgres, postgresql or sqlite.
func Named(name string) (engine.Dialect, bool) {
	b, ok := backends[strings.ToLower(name)]
	return b.dialect, ok
}

// Offline returns a handle that writes the SQL which one opened with the same options would run.
func Offline(d engine.Dialect, o engine.Options) *engine.DB {
	switch d.(type) {
	case mysql.Dialect:
		d = mysql.Dialect{ServerZone: o.ServerTimeZone}
	case postgres.Dialect:
		d = postgres.Dialect{ServerZone: o.ServerTimeZone}
	}
	return engine.Offline(d, o)
}

// Open opens the URL of any engine.
func Open(ctx context.Context, url string, o engine.Options) (*engine.DB, error) {
	scheme, _, _ := strings.Cut(url, ":")
	b, ok := backends[strings.ToLower(scheme)]
	if !ok {
		return nil, fmt.Errorf("%w: write sqlite:FILE, mysql://user:password@host:port/ or postgres://user:password@host:port/database", engine.ErrURL)
	}
	return b.open(ctx, url, o)
}

// complete is all that an engine's dialect implements. The packages that need more than
// engine.Dialect assert their part, which the table above thus proves to be there.
type complete interface {
	write.Dialect
	catalog.Inspector
	declare.Dialect
	jobs.Dialect
}
