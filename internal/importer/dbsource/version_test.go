package dbsource_test

import (
	"os"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/schemaparse"
)

// fromPython imports the source from which DataJoint made a dump, and returns one schema of it.
func fromPython(t *testing.T, archive, schema string) *model.Pipeline {
	t.Helper()
	files, err := txtar.ParseFile("../../../schemaparse/testdata/python/" + archive)
	must(t, err)
	system, err := txtar.FS(files)
	must(t, err)
	folder := t.TempDir()
	must(t, os.CopyFS(folder, system))
	p, _, faults := schemaparse.ImportPython(folder, nil)
	must(t, faults.Err())
	for _, s := range p.Schemas {
		if s.Name == schema {
			return &model.Pipeline{Schemas: []*model.Schema{s}}
		}
	}
	t.Fatal("no schema", schema)
	return nil
}

func TestSourceAndDumpAgree(t *testing.T) {
	for _, c := range []struct {
		archive, dump, schema string
		lines                 []string
	}{
		{"version2.txt", "scan-2.3", "lab_scan", []string{`datajoint: "2"`, "edges : <graph> as json", "side : int8", "grade = 2 : int8"}},
		{"version014.txt", "adapters-0.14", "lab", []string{`datajoint: "0.14"`, "plan : <layout> as varchar(255)"}},
	} {
		t.Run(c.dump, func(t *testing.T) {
			e := dbtest.New(t, dbtest.MariaDB)
			e.LoadDump(t, c.dump)
			source := &labtest.Lab{Pipeline: fromPython(t, c.archive, c.schema), DB: open(t, e, engine.Options{Databases: map[string]string{c.schema: e.Prefix + c.schema}})}
			wantVerified(t, source)
			created, err := declare.Tables(t.Context(), source.DB, source.Pipeline.Tables())
			if err != nil || len(created) > 0 {
				t.Errorf("over DataJoint's own tables: created %d, %v", len(created), err)
			}
			database, _ := adopt(t, e, c.schema)
			wantVerified(t, database)
			for _, line := range c.lines {
				if !strings.Contains(text(database.Pipeline), line) || !strings.Contains(text(source.Pipeline), line) {
					t.Errorf("%s is not in both\n%s\n%s", line, text(database.Pipeline), text(source.Pipeline))
				}
			}
		})
	}
}

func TestContentsAreStoredAsDataJointStoredThem(t *testing.T) {
	const dumped = "x4|Acme|2|333.3333|3|2024-01-05" // in scan-2.3
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		p := fromPython(t, "version2.txt", "lab_scan")
		db := open(t, e, engine.Options{Databases: map[string]string{"lab_scan": e.Prefix + "scan"}})
		_, err := declare.Tables(t.Context(), db, p.Tables())
		must(t, err)
		got := enginetest.Lines(t, db, 6, "SELECT * FROM "+db.Table(p.Schemas[0].Tables[0]))
		if len(got) != 1 || !strings.EqualFold(strings.ReplaceAll(got[0], " ", "")[:len(dumped)], dumped) {
			t.Errorf("got %q, want %s", got, dumped)
		}
	})
}

func TestAWholeNameTakesNoPrefix(t *testing.T) {
	db := open(t, dbtest.New(t, dbtest.SQLite), engine.Options{}).With(engine.Options{Prefix: "lab_"})
	for schema, want := range map[string]string{"lab_scan": "lab_scan", "colony": "lab_colony"} {
		tables := fromPython(t, "version2.txt", schema).Tables()
		statements, err := declare.DDL(db, tables)
		must(t, err)
		if got := db.DatabaseOf(tables[0]); got != want || !strings.Contains(statements[0], "`"+want+".~lineage") {
			t.Errorf("%s is in %s, and begins with %s", schema, got, statements[0])
		}
	}
}

func TestAVersionMustNotRenameATable(t *testing.T) {
	e := dbtest.New(t, dbtest.SQLite)
	labtest.New(t, e, `{schema: lab, tables: {Scan_2: {definition: "id : int32"}}}`)
	lab, warnings := adopt(t, e, "lab")
	wantVerified(t, lab)
	if len(warnings) != 1 || !strings.Contains(warnings[0], `imported without datajoint: "2"`) {
		t.Errorf("got the warnings %q", warnings)
	}
}
