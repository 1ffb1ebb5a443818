package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
)

const modulePath = "github.com/djgen/djgen"

// The test binary is also the command, under the name djgen.
func TestMain(m *testing.M) { testscript.Main(withServers{m}, map[string]func(){"djgen": main}) }

type withServers struct{ *testing.M }

func (m withServers) Run() int { return dbtest.Run(m.M) }

// TestCommand runs the scripts that need no server.
func TestCommand(t *testing.T) {
	files, err := filepath.Glob("testdata/script/*.txtar")
	labtest.Must(t, err)
	runScripts(t, dbtest.Engine{}, files...)
}

func TestCommandOnEachEngine(t *testing.T) {
	files, err := filepath.Glob("testdata/engines/*.txtar")
	labtest.Must(t, err)
	for _, file := range files {
		dbtest.Each(t, func(t *testing.T, e dbtest.Engine) { runScripts(t, e, file) })
	}
}

// runScripts gives each script $DB, $PREFIX, $ROOT and the commands below.
func runScripts(t *testing.T, e dbtest.Engine, files ...string) {
	root, err := filepath.Abs("../..")
	labtest.Must(t, err)
	folders, err := exec.Command("go", "env", "GOCACHE", "GOMODCACHE").Output()
	labtest.Must(t, err)
	cache, modules, _ := strings.Cut(strings.TrimSpace(string(folders)), "\n")
	testscript.Run(t, testscript.Params{
		Files: files,
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, "GOCACHE="+cache, "GOMODCACHE="+modules, "GOPROXY=off", "GOFLAGS=-buildvcs=false",
				"DB="+e.URL, "PREFIX="+e.Prefix, "ROOT="+root)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"module": module, "exits": exits, "replace": edit, "age": age, "unchanged": unchanged,
		},
	})
}

// module makes the working folder a Go module that requires this one, and what this one requires.
func module(ts *testscript.TestScript, _ bool, _ []string) {
	root := ts.Getenv("ROOT")
	text := strings.Replace(ts.ReadFile(filepath.Join(root, "go.mod")), modulePath, "example.org/lab", 1)
	text += fmt.Sprintf("\nrequire %s v0.0.0\nreplace %[1]s => %q\n", modulePath, root)
	ts.Check(os.WriteFile(ts.MkAbs("go.mod"), []byte(text), 0o600))
	ts.Check(os.WriteFile(ts.MkAbs("go.sum"), []byte(ts.ReadFile(filepath.Join(root, "go.sum"))), 0o600))
}

// exits CODE ARG... runs djgen, and wants that exit code.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	if err := ts.Exec("djgen", args[1:]...); fmt.Sprint(err) != "exit status "+args[0] {
		ts.Fatalf("got %v, want exit status %s", err, args[0])
	}
}

// edit is replace FILE OLD NEW, which edits a file. \r and \n stand for those characters.
func edit(ts *testscript.TestScript, _ bool, args []string) {
	unescape := strings.NewReplacer(`\r`, "\r", `\n`, "\n").Replace
	text, old := ts.ReadFile(args[0]), unescape(args[1])
	if !strings.Contains(text, old) {
		ts.Fatalf("%s has no %q", args[0], old)
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.ReplaceAll(text, old, unescape(args[2]))), 0o600))
}

var longAgo = time.Unix(1e9, 0)

// age FILE makes a file old, so that unchanged FILE can tell whether it was written since.
func age(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.Chtimes(ts.MkAbs(args[0]), longAgo, longAgo))
}

func unchanged(ts *testscript.TestScript, _ bool, args []string) {
	info, err := os.Stat(ts.MkAbs(args[0]))
	ts.Check(err)
	if !info.ModTime().Equal(longAgo) {
		ts.Fatalf("%s was written again", args[0])
	}
}
