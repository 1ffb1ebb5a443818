package dbsource_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/aymanbagabas/go-udiff"

	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/dialect"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/verify"
	"github.com/djgen/djgen/internal/importer/dbsource"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/schemaparse"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

var must = labtest.Must

func open(t *testing.T, e dbtest.Engine, o engine.Options) *engine.DB {
	t.Helper()
	o.Prefix = e.Prefix
	db, err := dialect.Open(t.Context(), e.URL, o)
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	return db
}

// adopt imports schemas, and loads them again from the files that that gives.
func adopt(t *testing.T, e dbtest.Engine, schemas ...string) (lab *labtest.Lab, warnings []string) {
	t.Helper()
	p, _, faults := schemaparse.ImportDatabase(t.Context(), open(t, e, engine.Options{}), schemas...)
	must(t, faults.Err())
	folder := t.TempDir()
	for name, text := range schemaparse.Format(p) {
		must(t, os.WriteFile(filepath.Join(folder, name), text, 0o600))
	}
	for _, d := range faults {
		warnings = append(warnings, strings.ReplaceAll(d.Error(), e.Prefix, ""))
	}
	return labtest.Connect(t, e, folder), warnings
}

// text returns the schema files of a pipeline, without the contents, which are data.
// A schema without a version is declared as one of version 2, and so is written as one.
func text(p *model.Pipeline) (all string) {
	for _, t := range p.Tables() {
		t.Contents = nil
	}
	for _, s := range p.Schemas {
		s.Queries, s.DataJoint = nil, cmp.Or(s.DataJoint, model.DataJoint2)
	}
	files := schemaparse.Format(p)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		all += string(files[name])
	}
	return all
}

func wantSame(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Error(udiff.Unified("want", "got", want+"\n", got+"\n"))
	}
}

func wantVerified(t *testing.T, lab *labtest.Lab) {
	t.Helper()
	differences, err := verify.Tables(t.Context(), lab.DB, lab.Pipeline.Tables())
	must(t, err)
	for _, d := range differences {
		t.Error(d.Message)
	}
}

func ddl(t *testing.T, lab *labtest.Lab) string {
	t.Helper()
	statements, err := declare.DDL(lab.DB.With(engine.Options{}), lab.Pipeline.Tables())
	must(t, err)
	return strings.Join(statements, "\n")
}

func declareAll(t *testing.T, lab *labtest.Lab) {
	t.Helper()
	_, err := declare.Tables(t.Context(), lab.DB, lab.Pipeline.Tables())
	must(t, err)
}

func TestDeclareImportDeclareIsAFixedPoint(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		original := labtest.Connect(t, e, "testdata/forms")
		declareAll(t, original)
		wantVerified(t, original)
		first, warnings := adopt(t, e, "top")
		for _, w := range warnings { // the forms include the types of every version
			if !strings.Contains(w, "top.namesake: warning: \"subject\" comes from") && !strings.Contains(w, "base.types: warning: DataJoint 2 ") {
				t.Error(w)
			}
		}
		wantSame(t, text(first.Pipeline), text(original.Pipeline))
		wantSame(t, ddl(t, first), ddl(t, original))

		fresh := dbtest.New(t, e.Name)
		declareAll(t, &labtest.Lab{DB: open(t, fresh, engine.Options{}), Pipeline: first.Pipeline})
		second, _ := adopt(t, fresh, "top")
		wantSame(t, text(second.Pipeline), text(first.Pipeline))
	})
}

func TestOtherSpellingsDeclareAlikeAfterImport(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		original := labtest.New(t, e, `{schema: lab, tables: {Thing: {definition:
			"id : serial\n---\na : float(7,3)\nb : double(9,0) unsigned\nc : tinyint(1)\nd : real\ne : int(5) zerofill\nf : jsonb"}}}`)
		wantVerified(t, original)
		imported, warnings := adopt(t, e, "lab")
		wantSame(t, strings.Join(warnings, "\n"), "")
		wantSame(t, ddl(t, imported), ddl(t, original))
	})
}

func TestTheLabDumpsImportAsTheirDefinitionsAndConform(t *testing.T) {
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		e.LoadDump(t, "lab-2.3")
		original := labtest.Connect(t, e, labtest.Path("schema"))
		wantVerified(t, original)
		lab, warnings := adopt(t, e, "behavior")
		wantSame(t, strings.Join(warnings, "\n"), "")
		wantSame(t, string(lab.Pipeline.Schemas[0].DataJoint), "2")
		want := text(original.Pipeline)
		if e.Name == dbtest.MariaDB { // as the dump has it
			want = strings.ReplaceAll(want, `"login"`, "login")
		}
		wantSame(t, text(lab.Pipeline), want)
		wantVerified(t, lab)
		lab.Conform(t)
	})
}

// reader returns the engine as a new user sees it, who may only read some schemas.
func reader(t *testing.T, e dbtest.Engine, schemas ...string) dbtest.Engine {
	t.Helper()
	admin, user := e.DB(t), e.Prefix+"reader"
	create, grant, drop := "CREATE USER %s IDENTIFIED BY 'secret'", "GRANT SELECT ON %s.* TO %s", "DROP USER %s"
	account := user + "@'127.0.0.1'"
	if e.Name == dbtest.Postgres {
		account = user
		create, drop = "CREATE USER %s PASSWORD 'secret'", "DROP OWNED BY %s; DROP USER %[1]s"
		grant = "GRANT USAGE ON SCHEMA %s TO %s; GRANT SELECT ON ALL TABLES IN SCHEMA %[1]s TO %[2]s"
	}
	run := func(format string, args ...any) {
		_, err := admin.Exec(fmt.Sprintf(format, args...))
		must(t, err)
	}
	run(create, account)
	t.Cleanup(func() { run(drop, account) })
	for _, schema := range schemas {
		run(grant, e.Prefix+schema, account)
	}
	u, err := url.Parse(e.URL)
	must(t, err)
	u.User = url.UserPassword(user, "secret")
	e.URL = u.String()
	return e
}

func TestTheRightToReadIsEnough(t *testing.T) {
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		original := labtest.Connect(t, e, "testdata/forms")
		declareAll(t, original)
		restricted := reader(t, e, "base", "top")
		lab, _ := adopt(t, restricted, "top")
		// On MySQL the tables' defaults follow the server's clock, and on PostgreSQL those that djgen declared are in UTC.
		lab.DB = open(t, restricted, engine.Options{Prefix: e.Prefix, ServerTimeZone: e.Name == dbtest.MariaDB})
		wantSame(t, text(lab.Pipeline), text(original.Pipeline))
		wantVerified(t, lab)
		references, err := catalog.New(lab.DB).ReferencesTo(t.Context(), catalog.NameOf(lab.DB, lab.Table(t, "Types")))
		if err != nil || len(references) != 1 {
			t.Errorf("got the references %v and the error %v, want one reference", references, err)
		}
		if lab.DB.Command(t.Context(), "DELETE FROM "+lab.DB.Table(lab.Table(t, "Swap"))) == nil {
			t.Error("the user may write")
		}
	})
}

func TestAParentThatTheUserMayNotSeeLeavesPlainAttributes(t *testing.T) {
	e := dbtest.New(t, dbtest.MariaDB)
	e.LoadDump(t, "lab-2.3")
	lab, warnings := adopt(t, reader(t, e, "behavior"), "behavior")
	const why = " is left out, and with it the lineage of its attributes: that table is missing, or this user may not see it"
	wantSame(t, strings.Join(warnings, "\n"), "behavior.session: warning: the foreign key (subject_id) -> colony.subject"+why+
		"\nbehavior.session: warning: the foreign key (operator) -> colony.#person"+why)
	wantSame(t, lab.Table(t, "Trial").Attribute("subject_id").Lineage(), "behavior.Session.subject_id")
}

func TestTheNumberOfQueriesDoesNotGrowWithTheTables(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		count := func(schema string, tables int) (queries int) {
			text := "schema: " + schema + "\ntables:\n  T0: {definition: 'id : int32'}\n"
			for i := 1; i < tables; i++ {
				text += fmt.Sprintf("  T%d: {definition: '-> T%d'}\n", i, i-1)
			}
			lab := labtest.New(t, e, text)
			db := open(t, e, engine.Options{Hook: func(context.Context, engine.Event) { queries++ }})
			_, err := dbsource.Read(t.Context(), db, []string{schema}, model.Unstated)
			must(t, err)
			wantVerified(t, &labtest.Lab{DB: db, Pipeline: lab.Pipeline})
			live := catalog.New(db)
			for _, table := range lab.Pipeline.Tables() {
				_, err = live.ReferencesTo(t.Context(), catalog.NameOf(db, table))
				must(t, err)
			}
			return queries
		}
		if few, many := count("few", 2), count("many", 20); few != many || few == 0 {
			t.Errorf("%d queries for 2 tables, and %d for 20", few, many)
		}
	})
}

func TestAMissingSchemaIsAnError(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		lab := labtest.New(t, e, "{schema: colony, tables: {Cage: {definition: 'id : int32'}}}")
		_, err := dbsource.Read(t.Context(), lab.DB, []string{"colony", "colonny"}, model.Unstated)
		if !errors.Is(err, dbsource.ErrNoSchema) || !strings.Contains(err.Error(), `did you mean "`+e.Prefix+`colony"`) {
			t.Errorf("got the error %v", err)
		}
	})
}
