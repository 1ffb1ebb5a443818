// Package vetdriver owns the running of the analyzer on Go packages. It compiles
// nothing, and of a package that does not depend on dj it reads only the declarations.
package vetdriver

import (
	"context"
	"errors"
	"fmt"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/checker"
	"golang.org/x/tools/go/packages"

	"github.com/djgen/djgen/gen/vet"
	"github.com/djgen/djgen/internal/base/diag"
)

const djPath = "github.com/djgen/djgen/runtime/dj"

// ErrBuild is wrapped by a diagnostic that says why a package does not compile.
var ErrBuild = errors.New("the package does not compile")

// Run analyzes the packages that patterns name from a folder, with their tests.
// It returns the mistakes and the warnings in order, and why any package that uses dj could not be analyzed.
func Run(ctx context.Context, folder string, patterns ...string) (diag.List, error) {
	const mode = packages.NeedName | packages.NeedFiles | packages.NeedCompiledGoFiles | packages.NeedImports | packages.NeedDeps | packages.NeedModule
	config := packages.Config{Context: ctx, Dir: folder, Mode: mode, Tests: true}
	listed, err := load(config, patterns)
	if err != nil {
		return nil, err
	}
	found := &findings{folder: folder, seen: map[string]bool{}}
	found.addErrors(listed)
	if len(found.list) > 0 {
		return found.list, nil
	}

	roots, err := typeCheck(config, patterns, usersOf(listed))
	if err != nil {
		return nil, err
	}
	roots = forgetOthers(roots)
	found.addErrors(roots)
	err = found.analyze(roots)
	found.list.Sort()
	return found.list, err
}

func load(config packages.Config, patterns []string) ([]*packages.Package, error) {
	roots, err := packages.Load(&config, patterns...)
	if err != nil {
		return nil, err
	}
	if len(roots) == 0 {
		return nil, fmt.Errorf("no Go package matches %s", strings.Join(patterns, " "))
	}
	// The main package that go test writes has nothing of the user's.
	return slices.DeleteFunc(roots, func(p *packages.Package) bool { return p.Name == "main" && strings.HasSuffix(p.ID, ".test") }), nil
}

// usersOf says, of each package in a graph, whether it depends on dj.
func usersOf(roots []*packages.Package) map[*packages.Package]bool {
	users := map[*packages.Package]bool{}
	for p := range packages.Postorder(roots) {
		users[p] = p.PkgPath == djPath
		for _, imported := range p.Imports {
			users[p] = users[p] || users[imported]
		}
	}
	return users
}

// findings gathers diagnostics, each once, though a package is analyzed with its tests and without.
type findings struct {
	folder string
	list   diag.List
	seen   map[string]bool
}

func (f *findings) analyze(roots []*packages.Package) error {
	graph, err := checker.Analyze([]*analysis.Analyzer{vet.Analyzer}, roots, nil)
	if err != nil {
		return err
	}
	for _, action := range graph.Roots {
		if !action.Package.IllTyped {
			err = errors.Join(err, action.Err)
		}
		for _, d := range action.Diagnostics {
			f.add(action.Package.Fset.Position(d.Pos), diag.Diagnostic{Message: d.Message})
		}
		warnings, _ := action.Result.([]analysis.Diagnostic)
		for _, d := range warnings {
			f.add(action.Package.Fset.Position(d.Pos), diag.Diagnostic{Message: d.Message, Warning: true})
		}
	}
	return err
}

// addErrors says why packages do not compile. After a syntax error, the type errors of a package only follow from it.
func (f *findings) addErrors(roots []*packages.Package) {
	for p := range packages.Postorder(roots) {
		if i := slices.IndexFunc(p.Errors, func(e packages.Error) bool { return e.Kind == packages.ParseError }); i >= 0 {
			p.Errors = p.Errors[i : i+1]
		}
		for _, e := range p.Errors {
			f.add(positionOf(e.Pos), diag.Diagnostic{Message: e.Msg, Err: ErrBuild})
		}
	}
}

func (f *findings) add(at token.Position, d diag.Diagnostic) {
	key := at.String() + d.Message
	if f.seen[key] {
		return
	}
	f.seen[key] = true
	pos := diag.Pos{File: at.Filename, Line: at.Line, Column: at.Column}
	path := at.Filename
	if !filepath.IsAbs(path) {
		path = filepath.Join(f.folder, path)
	}
	if text, err := os.ReadFile(path); err == nil && at.Line > 0 && at.Column > 0 {
		if lines := strings.Split(string(text), "\n"); at.Line <= len(lines) {
			pos = diag.PosAt(at.Filename, lines[at.Line-1], at.Column-1)
			pos.Line = at.Line
		}
	}
	if folder, err := filepath.Abs(f.folder); err == nil {
		if short, err := filepath.Rel(folder, pos.File); err == nil && len(short) < len(pos.File) {
			pos.File = short
		}
	}
	d.Pos = pos
	f.list = append(f.list, &d)
}

// positionOf reads the place of a packages.Error: file:line:column, file:line, or nothing.
func positionOf(place string) token.Position {
	at := token.Position{Filename: strings.TrimPrefix(place, "-")}
	for range 2 {
		i := strings.LastIndexByte(at.Filename, ':')
		if n, err := strconv.Atoi(at.Filename[i+1:]); err == nil && i >= 0 {
			at = token.Position{Filename: at.Filename[:i], Line: n, Column: at.Line}
		}
	}
	return at
}
