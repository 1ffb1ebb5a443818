package mistakes

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/gen"
	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/tool/vetdriver"
	"github.com/djgen/djgen/schemaparse"
)

const module = "github.com/djgen/djgen"

// version is a mistake, its twin, or the same code before a schema change, in a folder of its own.
type version struct {
	mistake
	side, marks string

	stage string // the first that refuses it
	found diag.List
}

func (v *version) folder() string { return v.name + "/" + v.side }

// refuse notes what a stage says, unless an earlier one has refused the version.
func (v *version) refuse(stage string, found ...*diag.Diagnostic) {
	if len(found) > 0 && (v.stage == "" || v.stage == stage) {
		v.stage, v.found = stage, append(v.found, found...)
	}
}

// TestEachMistakeIsCaughtAtItsStage takes every version through the stages in turn, in one module.
// The messages of go build are those of go/types, the twin of the compiler's type checker.
func TestEachMistakeIsCaughtAtItsStage(t *testing.T) {
	var versions []*version
	for _, m := range catalogue(t) {
		versions = append(versions, &version{mistake: m, side: "wrong", marks: "->"}, &version{mistake: m, side: "right", marks: "+>"})
		if m.text("lab.yaml", "<") != m.text("lab.yaml", ">") {
			versions = append(versions, &version{mistake: m, side: "before", marks: "-<"})
		}
	}
	repository := enterModule(t)
	for _, v := range versions {
		v.write(t, repository)
	}
	buildAndVet(t, versions)
	run(t, versions)
	for _, v := range versions {
		t.Run(v.folder(), v.check)
	}
}

func (v *version) check(t *testing.T) {
	if v.side != "wrong" {
		if v.stage != "" {
			t.Errorf("%s refuses it: %v", v.stage, v.found)
		}
		return
	}
	if v.stage != v.head["stage"] {
		t.Fatalf("the stage is %q, want %q: %v", v.stage, v.head["stage"], v.found)
	}
	first := v.found[0]
	t.Log(first.Message)
	if !strings.Contains(first.Message, v.head["message"]) {
		t.Errorf("the message is %q, want %q in it", first.Message, v.head["message"])
	}
	wrongLines := strings.Split(v.files["program.go"]+v.files["more.yaml"], "\n")
	pointsAtIt := slices.ContainsFunc(wrongLines, func(line string) bool {
		return strings.HasPrefix(line, "-") && strings.TrimSpace(line[1:]) == strings.TrimSpace(first.Pos.Source)
	})
	if !pointsAtIt && v.stage != atRun && v.head["generated"] == "" {
		t.Errorf("the message points at a line that is right: %s", first.Detail())
	}
}

func write(t *testing.T, path, text string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	must(t, os.WriteFile(path, []byte(text), 0o666))
}

// enterModule changes to a new module that requires this one, whose folder it returns.
func enterModule(t *testing.T) string {
	repository, err := filepath.Abs(root)
	must(t, err)
	t.Chdir(t.TempDir())
	t.Setenv("GOWORK", "off")
	requirements := strings.Replace(read(t, repository+"/go.mod"), "module "+module, "module mistakes", 1)
	write(t, "go.mod", fmt.Sprintf("%s\nrequire %s v0.0.0\nreplace %[2]s => %q\n", requirements, module, repository))
	write(t, "go.sum", read(t, repository+"/go.sum"))
	return repository
}

func (v *version) write(t *testing.T, repository string) {
	for name := range v.files {
		write(t, v.folder()+"/"+name, strings.ReplaceAll(v.text(name, v.marks), `"mistakes/gen/`, `"mistakes/`+v.folder()+"/gen/"))
	}
	switch {
	case v.files["more.yaml"] != "":
		v.generate(t, fmt.Sprintf("[%q, more.yaml]", repository+"/example/schema"))
	case v.files["lab.yaml"] != "":
		out := v.generate(t, "[lab.yaml]")
		if out == nil {
			return
		}
		changes, err := out.Write()
		must(t, err)
		if from, to, edited := strings.Cut(v.head["generated"], " => "); edited && v.side == "wrong" {
			for _, c := range changes {
				write(t, c.Path, strings.ReplaceAll(read(t, c.Path), from, to))
			}
		}
	}
}

func (v *version) generate(t *testing.T, schema string) (out *gen.Output) {
	write(t, v.folder()+"/djgen.yaml", "schema: "+schema+"\n")
	config, faults := schemaparse.ReadConfig(v.folder() + "/djgen.yaml")
	must(t, faults.Err())
	pipeline, faults := config.Load()
	if faults.Err() == nil {
		out, faults = gen.Generate(config, pipeline)
	}
	if faults.Err() != nil {
		v.refuse(atGenerate, faults...)
	} else if len(faults) > 0 {
		t.Errorf("%s: %v", v.folder(), faults)
	}
	return out
}

func buildAndVet(t *testing.T, versions []*version) {
	found, err := vetdriver.Run(t.Context(), ".", "./...")
	must(t, err)
	for _, d := range found {
		i := slices.IndexFunc(versions, func(v *version) bool { return strings.HasPrefix(filepath.ToSlash(d.Pos.File), v.folder()+"/") })
		switch {
		case i < 0:
			t.Fatal(d)
		case errors.Is(d, vetdriver.ErrBuild):
			versions[i].refuse(atBuild, d)
		default:
			versions[i].refuse(atVet, d)
		}
	}
}

const runner = `package main

import (
	"context"
	"encoding/json"
	"log"
	"os"

	"%[1]s/example/gen/behavior"
	"%[1]s/example/gen/colony"
	"%[1]s/example/sample"
	"%[1]s/runtime/dj"
	"%[1]s/runtime/sqlite"
%[2]s)

func main() {
	ctx, failures := context.Background(), map[string]string{}
	db, err := sqlite.Open(ctx, "sqlite::memory:")
	if err == nil {
		err = dj.Declare(ctx, db, colony.Schema, behavior.Schema)
	}
	if err == nil {
		err = sample.Insert(ctx, db)
	}
	if err != nil {
		log.Fatal(err)
	}
	try := func(name, input string, run func(context.Context, *dj.DB) error) {
		os.Setenv("INPUT", input)
		if err := run(ctx, db); err != nil {
			failures[name] = err.Error()
		}
	}
%[3]s	json.NewEncoder(os.Stdout).Encode(failures)
}
`

// run runs the programs on the example whose mistake the compiler does not catch, as one program on SQLite.
func run(t *testing.T, versions []*version) {
	var imports, calls strings.Builder
	for i, v := range versions {
		if v.stage == "" && v.files["lab.yaml"] == "" && (v.head["stage"] == atVet || v.head["stage"] == atRun) {
			fmt.Fprintf(&imports, "\tp%d \"mistakes/%s\"\n", i, v.folder())
			fmt.Fprintf(&calls, "\ttry(%q, %q, p%d.Run)\n", v.folder(), strings.TrimSpace(v.text("input", v.marks)), i)
		}
	}
	write(t, "main.go", fmt.Sprintf(runner, module, &imports, &calls))
	command := exec.CommandContext(t.Context(), "go", "run", ".")
	command.Stderr = t.Output()
	out, err := command.Output()
	must(t, err)
	var failures map[string]string
	must(t, json.Unmarshal(out, &failures))
	for _, v := range versions {
		if message, failed := failures[v.folder()]; failed {
			v.refuse(atRun, &diag.Diagnostic{Message: message})
		}
	}
}
