package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/djgen/djgen/internal/db/dialect"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/verify"
	"github.com/djgen/djgen/internal/schema/model"
)

// database holds the flags that say where the tables are.
type database struct {
	url        string
	prefix     *string // nil leaves it to the environment
	serverZone bool
	create     bool // a SQLite file that is missing
}

func databaseFlags(flags *pflag.FlagSet) *database {
	d := &database{}
	flags.Func("prefix", "put `P` before the name of each schema (or set DJ_DATABASE_PREFIX)", func(prefix string) error {
		d.prefix = &prefix
		return nil
	})
	flags.BoolVar(&d.serverZone, "server-time-zone", false, "keep times by the server's local clock, as DataJoint for Python does, and not in UTC")
	flags.StringVar(&d.url, "db", "", "the database `URL`: sqlite:FILE, mysql://user:password@host:port/ or postgres://user:password@host:port/database (or set DJGEN_DB)")
	return d
}

// settings completes the flags from the environment.
func (d *database) settings() (url string, options engine.Options, err error) {
	url, options.Prefix, err = engine.FromEnvironment(os.Getenv)
	if d.url != "" {
		url, err = d.url, nil
	}
	if d.prefix != nil {
		options.Prefix = *d.prefix
	}
	options.MustExist, options.ServerTimeZone = !d.create, d.serverZone
	return url, options, err
}

// address is settings for a command that must have a database.
func (d *database) address() (string, engine.Options, error) {
	url, options, err := d.settings()
	switch {
	case err != nil:
		err = wrongCall{err}
	case url == "":
		err = wrongCallf("no database: give --db, such as --db sqlite:lab.db, or set DJGEN_DB")
	}
	return url, options, err
}

func (d *database) open(ctx context.Context) (*engine.DB, error) {
	url, options, err := d.address()
	if err != nil {
		return nil, err
	}
	mustTidyUp()
	db, err := dialect.Open(ctx, url, options)
	if errors.Is(err, engine.ErrURL) {
		err = wrongCall{err}
	}
	return db, err
}

// offline returns a handle that only writes SQL: in the named dialect, else that of the URL, else SQLite's.
func (d *database) offline(name string) (*engine.DB, error) {
	url, options, _ := d.settings() // a fault in the URL matters only to who connects
	scheme, _, _ := strings.Cut(url, ":")
	chosen, ok := dialect.Named(cmp.Or(name, scheme, "sqlite"))
	if !ok {
		return nil, wrongCallf("unknown dialect: want mysql, mariadb, postgres or sqlite")
	}
	return dialect.Offline(chosen, options), nil
}

// withDifference explains a failed statement where the cause is a database that differs from the definitions.
func withDifference(ctx context.Context, db *engine.DB, tables []*model.Table, failure error) error {
	if failure == nil {
		return nil
	}
	differences, _ := verify.Tables(ctx, db, tables) // the first failure is the one to tell
	for _, d := range differences {
		if !d.Warning {
			return fmt.Errorf("%w\n%s; check --prefix, and run \"djgen verify\"", failure, d.Message)
		}
	}
	return failure
}
