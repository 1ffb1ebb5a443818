package migrate_test

import (
	"context"
	"maps"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/migrate"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
)

// Both tables change in many ways, and must be copied once each.
var (
	narrow = lab("A: id : int16; ---; x = null : int8; gone : int8", "B: -> A; n : int8; ---; e : enum('p', 'q')")
	wide   = lab("A: a : int64; site : char(2); ---; x : int32; unique index (x)", "B: -> A; n : int32; ---; e : enum('q', 'p', 'r'); y : float64")
)

func (p *place) widen(hook engine.Hook) {
	o := p.options()
	o.Engine.Hook = hook
	_, err := migrate.Run(p.t.Context(), p.URL, request(parse(p.t, wide), "rename A.id=a", "drop A.gone", "fill A.site=x", "fill A.x=1", "fill B.y=2"), o)
	must(p.t, err)
}

var narrowRows = rows{"A": {"1|NULL|1"}, "B": {"1|1|p"}}

// InnoDB gives a table a new number whenever it is made anew.
func TestMySQLRewritesATableOnce(t *testing.T) {
	p := declared(t, dbtest.New(t, dbtest.MariaDB), narrow, narrowRows)
	tables := "innodb_sys_tables"
	if p.MySQLVersion(t) >= 8 {
		tables = "innodb_tables"
	}
	numbers := map[string]bool{}
	note := func(_ context.Context, e engine.Event) {
		if strings.HasPrefix(e.SQL, "ALTER") {
			query := "SELECT name, table_id FROM information_schema." + tables + " WHERE name IN (?, ?)"
			for _, line := range enginetest.Lines(t, p.db, 2, query, p.Prefix+"lab/a", p.Prefix+"lab/b") {
				numbers[line] = true
			}
		}
	}
	note(t.Context(), engine.Event{SQL: "ALTER"})
	p.widen(note)
	if len(numbers) != 4 {
		t.Errorf("want two numbers for each table, got %q", slices.Sorted(maps.Keys(numbers)))
	}
}

func TestPostgresRewritesATableOnce(t *testing.T) {
	// An event trigger sees a whole database, so the test has its own.
	e := dbtest.New(t, dbtest.Postgres)
	server := open(t, e, nil)
	server.exec("CREATE DATABASE " + e.Prefix)
	t.Cleanup(func() { must(t, server.db.Command(context.Background(), "DROP DATABASE "+e.Prefix+" WITH (FORCE)")) })
	address, err := url.Parse(e.URL)
	must(t, err)
	address.Path = "/" + e.Prefix
	e.URL = address.String()
	p := declared(t, e, narrow, narrowRows)
	p.exec("CREATE TABLE public.rewrites (name name)",
		"CREATE FUNCTION note() RETURNS event_trigger LANGUAGE plpgsql AS $$BEGIN"+
			" INSERT INTO public.rewrites SELECT relname FROM pg_class WHERE oid = pg_event_trigger_table_rewrite_oid(); END$$",
		"CREATE EVENT TRIGGER noting ON table_rewrite EXECUTE FUNCTION note()")
	p.widen(nil)
	p.wantLines(1, "SELECT name FROM public.rewrites ORDER BY 1", "a", "b")
}

func TestSQLiteRewritesATableOnce(t *testing.T) {
	p := declared(t, dbtest.New(t, dbtest.SQLite), narrow, narrowRows)
	copies := 0
	p.widen(func(_ context.Context, e engine.Event) {
		if strings.HasPrefix(e.SQL, "CREATE TABLE `") {
			copies++
		}
	})
	if copies != 2 {
		t.Errorf("%d tables were made anew", copies)
	}
}
