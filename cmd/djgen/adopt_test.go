package main

import (
	"path/filepath"
	"testing"

	"github.com/djgen/djgen/internal/testkit/dbtest"
)

// TestAdoptingAPipeline runs the scripts of import and verify.
func TestAdoptingAPipeline(t *testing.T) {
	for _, c := range []struct{ script, engine, dump string }{
		{"lab", dbtest.MariaDB, "lab-2.3"},
		{"lab", dbtest.Postgres, "lab-2.3"},
		{"optics", dbtest.MariaDB, "optics-0.14"},
		{"import", dbtest.SQLite, ""},
		{"python", dbtest.SQLite, ""},
		{"verify", dbtest.SQLite, ""},
	} {
		t.Run(c.engine, func(t *testing.T) {
			e := dbtest.New(t, c.engine)
			if c.dump != "" {
				e.LoadDump(t, c.dump)
			}
			runScripts(t, e, filepath.Join("testdata", "adopt", c.script+".txtar"))
		})
	}
}
