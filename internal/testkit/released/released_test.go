// Package released_test holds today's code to what users have from the first release, which is in testdata/released.
package released_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/db/dialect"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/testdata/released/program"
)

const folder = "../../../testdata/released"

func TestMain(m *testing.M) { dbtest.Main(m) }

func read(t *testing.T, name string) string {
	text, err := os.ReadFile(filepath.Join(folder, name))
	labtest.Must(t, err)
	return string(text)
}

func open(t *testing.T, e dbtest.Engine) *dj.DB {
	db, err := dialect.Open(t.Context(), e.URL, engine.Options{Prefix: e.Prefix})
	labtest.Must(t, err)
	t.Cleanup(func() { labtest.Must(t, db.Close()) })
	return (*dj.DB)(db)
}

// loadDatabase returns the place that holds the release's database.
func loadDatabase(t *testing.T, e dbtest.Engine) dbtest.Engine {
	if e.Name != dbtest.SQLite {
		e.LoadDump(t, "../released/lab")
		return e
	}
	_, err := e.DB(t).Exec(read(t, "lab.sqlite.sql"))
	labtest.Must(t, err)
	e.Prefix = ""
	return e
}

func wantReport(t *testing.T, db *dj.DB) {
	t.Helper()
	var got strings.Builder
	program.Report(t.Context(), db, &got)
	if want := read(t, "report.txt"); got.String() != want {
		t.Errorf("got\n%s\nwant\n%s", &got, want)
	}
}

func TestTheReleasedProgramWorksOnItsOldDatabase(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := open(t, loadDatabase(t, e))
		labtest.Must(t, dj.Declare(t.Context(), db, program.Schemas...))
		wantReport(t, db)
	})
}

func TestTheReleasedProgramWorksOnANewDatabase(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := open(t, e)
		labtest.Must(t, program.Fill(t.Context(), db))
		wantReport(t, db)
	})
}

func run(t *testing.T, dir string, args ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("go %v: %v\n%s", args, err, out)
	}
}

func TestTheReleasedSchemaFilesMatchTheOldDatabase(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		e = loadDatabase(t, e)
		run(t, folder, "tool", "djgen", "verify", "--db", e.URL, "--prefix="+e.Prefix)
	})
}

func TestTheReleasedProgramCompilesWithNewlyGeneratedCode(t *testing.T) {
	// The copy is inside the module, under a name that the go command passes over.
	dir, err := os.MkdirTemp(filepath.Dir(folder), "_regenerated")
	labtest.Must(t, err)
	t.Cleanup(func() { labtest.Must(t, os.RemoveAll(dir)) })
	labtest.Must(t, os.CopyFS(dir, os.DirFS(folder)))
	for _, name := range []string{"program/program.go", "program/sample.go"} {
		moved := strings.ReplaceAll(read(t, name), "testdata/released/", "testdata/"+filepath.Base(dir)+"/")
		labtest.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(moved), 0o600))
	}
	run(t, dir, "tool", "djgen", "generate")
	run(t, dir, "tool", "djgen", "vet", "./program")
	run(t, dir, "build", "./program")
}
