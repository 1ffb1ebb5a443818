// Package docs_test keeps the manual true: its Go compiles, and its links lead somewhere.
package docs_test

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/djgen/djgen/internal/testkit/labtest"
)

const module = "github.com/djgen/djgen/"

var imports = strings.Fields("context database/sql encoding/json errors fmt log log/slog os slices strings time github.com/google/uuid " +
	strings.ReplaceAll("~runtime/dj ~runtime/mysql ~runtime/postgres ~runtime/sqlite ~runtime/blob ~runtime/butler ~runtime/pytables ~runtime/populate ~runtime/store ~runtime/store/s3 ~internal/testkit/labtest/gen/work "+
		"~example/gen/colony ~example/gen/behavior", "~", module))

func pages(t *testing.T) map[string]string {
	paths, err := filepath.Glob("*.md")
	labtest.Must(t, err)
	texts := map[string]string{}
	for _, path := range append(paths, "../README.md", "../CONTRIBUTING.md") {
		text, err := os.ReadFile(path)
		labtest.Must(t, err)
		texts[path] = strings.ReplaceAll(string(text), "\r\n", "\n")
	}
	return texts
}

var (
	goBlock  = regexp.MustCompile("(?ms)^```go\n(.*?)^```\n(?:\n\\| DataJoint \\| Go form \\|\n((?:\\|[^\n]*\n)+))?")
	lastCell = regexp.MustCompile(`(?m)\| ([^|]*) \|$`)
	code     = regexp.MustCompile("`([^`]+)`")
)

// samples returns each Go block as a file. A table of Go forms that follows a block continues it.
func samples(path, text string) (files []string) {
	for _, at := range goBlock.FindAllStringSubmatchIndex(text, -1) {
		body := fmt.Sprintf("//line %s:%d\n%s", path, strings.Count(text[:at[2]], "\n")+1, text[at[2]:at[3]])
		if at[4] >= 0 {
			for _, cell := range lastCell.FindAllStringSubmatch(text[at[4]:at[5]], -1) {
				for _, form := range code.FindAllStringSubmatch(cell[1], -1) {
					body += "_ = " + form[1] + "\n"
				}
			}
		}
		head := "package sample\nimport (\"" + strings.Join(imports, `";"`) + "\")\nvar ctx context.Context\nvar db *dj.DB\n"
		if _, err := parser.ParseFile(token.NewFileSet(), "", head+body, 0); err != nil {
			body = "func _() error {\n" + body + "return nil\n}"
		}
		files = append(files, head+body)
	}
	return files
}

type importer map[string]*types.Package

func (i importer) Import(path string) (*types.Package, error) { return i[path], nil }

func TestGoSamplesCompile(t *testing.T) {
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes}, imports...)
	labtest.Must(t, err)
	known := importer{}
	for _, p := range loaded {
		known[p.PkgPath] = p.Types
	}
	config := types.Config{Importer: known, Error: func(err error) {
		// A sample need not use all that it has.
		if e, ok := errors.AsType[types.Error](err); !ok || !strings.Contains(e.Msg, "not used") || strings.Contains(e.Msg, "is not used") {
			t.Error(err)
		}
	}}
	n := 0
	for path, text := range pages(t) {
		for _, source := range samples(path, text) {
			files := token.NewFileSet()
			file, err := parser.ParseFile(files, path, source, 0)
			labtest.Must(t, err)
			_, _ = config.Check("sample", files, []*ast.File{file}, nil) // config.Error has reported
			n += 1 + strings.Count(source, "\n_ = ")
		}
	}
	if n < 50 {
		t.Errorf("only %d samples were found", n)
	}
}

func TestLinksLeadToFilesAndHeadings(t *testing.T) {
	all := pages(t)
	link, punctuation := regexp.MustCompile(`\]\(([\w./-]*)(?:#([\w-]+))?\)`), regexp.MustCompile(`[^\w\n #-]`)
	for path, text := range all {
		for _, m := range link.FindAllStringSubmatch(goBlock.ReplaceAllString(code.ReplaceAllString(text, ""), ""), -1) {
			target := path
			if m[1] != "" {
				target = filepath.Join(filepath.Dir(path), m[1])
			}
			_, err := os.Stat(target)
			headings := strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(all[filepath.Base(target)]+all[target]), ""), " ", "-")
			if err != nil || m[2] != "" && !strings.Contains(headings, "#-"+m[2]+"\n") {
				t.Errorf("%s: the link %s leads nowhere", path, m[0])
			}
		}
	}
}

func TestTheExamplesDiagramIsCurrent(t *testing.T) {
	diagram, err := exec.Command("go", "tool", "djgen", "diagram", "--config", "../example/djgen.yaml").Output()
	labtest.Must(t, err)
	if !strings.Contains(pages(t)["diagram.md"], "```mermaid\n"+string(diagram)+"```") {
		t.Errorf("the diagram in diagram.md is not this one:\n%s", diagram)
	}
}
