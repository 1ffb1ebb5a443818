package main_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/djgen/djgen/internal/dbtest"
	"github.com/djgen/djgen/internal/labtest"
)

// TestAdoptingAPipeline runs the scripts of import and verify, each in a Go module that requires this one.
func TestAdoptingAPipeline(t *testing.T) {
	root, err := filepath.Abs("../..")
	labtest.Must(t, err)
	bin := t.TempDir()
	if out, err := exec.Command("go", "build", "-o", bin, ".").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	folders, err := exec.Command("go", "env", "GOCACHE", "GOMODCACHE").Output()
	labtest.Must(t, err)
	cache, modules, _ := strings.Cut(strings.TrimSpace(string(folders)), "\n")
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
			testscript.Run(t, testscript.Params{
				Files: []string{filepath.Join("testdata", "adopt", c.script+".txtar")},
				Setup: func(env *testscript.Env) error {
					env.Vars = append(env.Vars, "PATH="+bin+string(filepath.ListSeparator)+os.Getenv("PATH"),
						"GOCACHE="+cache, "GOMODCACHE="+modules, "GOPROXY=off", "DB="+e.URL, "PREFIX="+e.Prefix)
					return writeAdopter(root, env.WorkDir)
				},
			})
		})
	}
}

// writeAdopter writes a module that has the requirements of the one at root, and that one.
func writeAdopter(root, folder string) error {
	const path = "github.com/djgen/djgen"
	for _, name := range []string{"go.mod", "go.sum"} {
		text, err := os.ReadFile(filepath.Join(root, name))
		if err != nil {
			return err
		}
		if name == "go.mod" {
			text = []byte(strings.Replace(string(text), path, "example.org/lab", 1) + "\nrequire " + path + " v0.0.0\nreplace " + path + ` => "` + root + "\"\n")
		}
		if err := os.WriteFile(filepath.Join(folder, name), text, 0o600); err != nil {
			return err
		}
	}
	return nil
}
