package main

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/dialect/mysql"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/behavior"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/edit"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/kinds"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/sky"
	"github.com/djgen/djgen/runtime/butler"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/schemaparse"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

// parse is strict, since the parser would otherwise skip the rest of any DDL that it cannot read.
func parse(statement string) error {
	parser, err := sqlparser.New(sqlparser.Options{})
	if err == nil {
		_, err = parser.ParseStrictDDL(statement)
	}
	return err
}

func mustParse(t *testing.T, statement string) {
	t.Helper()
	if err := parse(statement); err != nil {
		t.Errorf("%v\n%.2000s", err, statement)
	}
}

func eachDialect(t *testing.T, f func(t *testing.T, d mysql.Dialect)) {
	t.Run("opened", func(t *testing.T) { f(t, mysql.Dialect{}) })
	t.Run("wrapped", func(t *testing.T) { f(t, mysql.Dialect{Foreign: true}) })
}

func load(t *testing.T, paths ...string) *model.Pipeline {
	t.Helper()
	p, faults := schemaparse.Load(paths...)
	labtest.Must(t, faults.Err())
	return p
}

func TestVitessRefusesWhatOnlyMariaDBAccepts(t *testing.T) {
	for _, statement := range []string{
		"SET STATEMENT time_zone='+00:00' FOR SELECT 1",
		"DELETE FROM t RETURNING a",
		"CREATE TABLE t (a int) WITH SYSTEM VERSIONING",
	} {
		if parse(statement) == nil {
			t.Errorf("the parser accepts %s", statement)
		}
	}
}

func TestVitessParsesEveryConformanceQuery(t *testing.T) {
	catalog := query.NewCatalog(load(t, labtest.Path("schema")).Schemas...)
	eachDialect(t, func(t *testing.T, d mysql.Dialect) {
		target := engine.Offline(d, engine.Options{}).Target()
		for _, c := range labtest.Cases(t) {
			if c.Refused != "" {
				continue
			}
			q, err := catalog.Parse(c.Query, query.Options{})
			labtest.Must(t, err)
			rows, err := target.Select(q, q.Heading.Visible(), 0)
			labtest.Must(t, err)
			count, err := target.Count(q)
			labtest.Must(t, err)
			exists, err := target.Any(q)
			labtest.Must(t, err)
			for _, statement := range []string{rows.SQL, count.SQL, exists.SQL} {
				mustParse(t, statement)
			}
		}
	})
}

func TestVitessParsesAllDDL(t *testing.T) {
	tables := append(load(t, labtest.Path("schema"), "../internal/testkit/labtest/schema", "testdata/ddl.yaml").Tables(), load(t, "../example/schema").Tables()...)
	eachDialect(t, func(t *testing.T, d mysql.Dialect) {
		statements, err := declare.DDL(engine.Offline(d, engine.Options{}), tables)
		labtest.Must(t, err)
		for _, statement := range append(statements, d.BeforeDDL()...) {
			mustParse(t, statement)
		}
	})
}

// The statements of a write depend on the rows, so they are taken from a run on MariaDB.
func TestVitessParsesWhatWritesSend(t *testing.T) {
	eachDialect(t, func(t *testing.T, d mysql.Dialect) {
		e := dbtest.New(t, dbtest.MariaDB)
		var sent strings.Builder
		o := engine.Options{Prefix: e.Prefix, Hook: func(_ context.Context, event engine.Event) {
			mustParse(t, event.SQL)
			sent.WriteString(event.SQL)
		}}
		db := mysql.Wrap(e.DB(t), o)
		if !d.Foreign {
			var err error
			db, err = mysql.Open(t.Context(), e.URL, o)
			labtest.Must(t, err)
		}
		defer db.Close()
		for i, step := range steps(t.Context(), (*dj.DB)(db)) {
			if err := step(); err != nil {
				t.Fatalf("step %d: %v", i, err)
			}
		}
		for _, clause := range []string{"CREATE TABLE", "INSERT", "ON DUPLICATE KEY", "UPDATE", "FOR UPDATE", "DELETE", "SAVEPOINT", "JSON_TABLE"} {
			if !strings.Contains(sent.String(), clause) {
				t.Errorf("no statement had %s", clause)
			}
		}
	})
}

func second[T any](_ T, err error) error { return err }

// steps has each kind of write, and the reads whose forms the conformance suite lacks.
func steps(ctx context.Context, db *dj.DB) []func() error {
	account, entry := edit.Account, edit.AccountEntry
	accounts := []edit.AccountRow{{AccountID: 1}, {AccountID: 2}, {AccountID: 3}}
	entries := []edit.AccountEntryRow{{AccountID: 1}, {AccountID: 2}}
	withEntries := account.Where(dj.Has(entry.To.Account, entry))
	many := make([]edit.AccountKey, 20_000)
	schemas := []*dj.Schema{edit.Schema, kinds.Schema, behavior.Schema, sky.Schema}
	steps := []func() error{
		func() error { return dj.Declare(ctx, db, schemas...) },
		func() error { return second(dj.Verify(ctx, db, schemas...)) },
		func() error { return dj.InsertAll(ctx, db, dj.Rows(account, accounts), dj.Rows(entry, entries)) },
		func() error { return second(dj.InsertKeys(ctx, db, kinds.Counter, make([]kinds.CounterRow, 2))) },
		func() error { return dj.Insert(ctx, db, edit.Setting, []edit.SettingRow{{}}) },
		func() error { return dj.Update(ctx, db, account, accounts[0].Key(), dj.Set(account.Secondary.A, 5)) },
		func() error {
			return second(dj.UpdateWhere(ctx, db, withEntries, dj.SetExpr(account.Secondary.A, dj.Add(account.B, 1))))
		},
		func() error {
			return dj.Transaction(ctx, db, func(outer *dj.DB) error {
				return dj.Transaction(ctx, outer, func(inner *dj.DB) error { return second(dj.Count(ctx, inner, account)) })
			})
		},
		func() error { return second(dj.Fetch(ctx, db, account.Where(dj.KeyIn(account, many...)))) },
		func() error {
			return second(dj.Fetch(ctx, db, butler.Search(butler.NewRegistry(sky.Schema), sky.Fit, butler.Names("best"))))
		},
	}
	for _, options := range [][]dj.InsertOption{{dj.SkipDuplicates()}, {dj.UpdateDuplicates()}} {
		steps = append(steps,
			func() error { return dj.Insert(ctx, db, account, accounts, options...) },
			func() error { return dj.InsertFrom(ctx, db, account, withEntries, options...) })
	}
	for _, e := range expressions {
		steps = append(steps, func() error {
			q, err := dj.Parse(fmt.Sprintf("U().aggr(Every.proj(v=%q), n='count(v)')", e), nil, kinds.Schema) //djgen:ignore the test writes the text
			if err != nil {
				return err
			}
			return second(dj.Fetch(ctx, db, q))
		})
	}
	return append(steps,
		func() error { return second(dj.Delete(ctx, db, account.Where(dj.Eq(account.AccountID, 3)))) },
		func() error { return second(dj.DeleteCascade(ctx, db, withEntries.Limit(1, 0), dj.DryRun())) },
		func() error { return second(dj.DeleteCascade(ctx, db, dj.WholeTable(entry), dj.WithMasters())) })
}

// expressions are those that the dialect writes in a way of its own.
var expressions = []string{
	"name like 'a%'", "name regexp 'a'", "money / wide", "i32 div 2", "i32 % 2", "f64 % 2", "floor(money)", "i32 + null", "concat(name, money, instant, f32, token)",
	"params = params", "params.a[0] > 1", "year(day)", "season + 1", "now()", "instant + interval 1 month", "instant + interval 1 second",
	"timestampdiff(second, instant, stamp)", "span > '01:00:00'", "day > '2024-01-05'", "cast(f64 as signed)", "raw = raw",
}
