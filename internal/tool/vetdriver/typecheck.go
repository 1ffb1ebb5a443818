package vetdriver

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"go/types"
	"runtime"
	"sync"

	"golang.org/x/tools/go/packages"
)

// typeCheck does what packages.LoadAllSyntax would, but leaves out the function bodies of all
// but the users of dj. Those of a database driver alone take longer than all the rest.
func typeCheck(roots []*packages.Package, users map[*packages.Package]bool) {
	fset, workers := token.NewFileSet(), make(chan struct{}, runtime.GOMAXPROCS(0))
	checks := map[*packages.Package]func(){}
	for p := range packages.Postorder(roots) {
		checks[p] = sync.OnceFunc(func() {
			for _, imported := range p.Imports {
				checks[imported]()
				p.IllTyped = p.IllTyped || imported.IllTyped
			}
			workers <- struct{}{}
			p.Fset = fset
			check(p, users[p])
			<-workers
		})
	}
	var group sync.WaitGroup
	for _, run := range checks {
		group.Go(run)
	}
	group.Wait()
}

func check(p *packages.Package, whole bool) {
	if p.PkgPath == "unsafe" {
		p.Types = types.Unsafe
		return
	}
	files := parse(p, whole)
	parsed := len(p.Errors) == 0
	config := types.Config{Importer: imports(p.Imports), Sizes: p.TypesSizes, IgnoreFuncBodies: !whole, Error: func(err error) {
		if e, ok := errors.AsType[types.Error](err); ok && whole && parsed {
			p.Errors = append(p.Errors, packages.Error{Pos: p.Fset.Position(e.Pos).String(), Msg: e.Msg})
		}
	}}
	if p.Module != nil && p.Module.GoVersion != "" {
		config.GoVersion = "go" + p.Module.GoVersion
	}
	if whole {
		p.Syntax, p.TypesInfo = files, &types.Info{
			Types: map[ast.Expr]types.TypeAndValue{}, Instances: map[*ast.Ident]types.Instance{},
			Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{}, Selections: map[*ast.SelectorExpr]*types.Selection{},
		}
	}
	p.Types, _ = config.Check(p.PkgPath, p.Fset, files, p.TypesInfo) // config.Error has had each error
	p.IllTyped = p.IllTyped || len(p.Errors) > 0
}

func parse(p *packages.Package, whole bool) (files []*ast.File) {
	mode := parser.SkipObjectResolution
	if whole {
		mode |= parser.ParseComments
	}
	for _, name := range p.CompiledGoFiles {
		file, err := parser.ParseFile(p.Fset, name, nil, mode)
		if list, ok := errors.AsType[scanner.ErrorList](err); ok {
			p.Errors = append(p.Errors, packages.Error{Pos: list[0].Pos.String(), Msg: list[0].Msg})
		} else if err != nil {
			p.Errors = append(p.Errors, packages.Error{Msg: err.Error()})
		} else {
			files = append(files, file)
		}
	}
	return files
}

type imports map[string]*packages.Package

func (i imports) Import(path string) (*types.Package, error) {
	if p := i[path]; p != nil {
		return p.Types, nil
	}
	return nil, fmt.Errorf("the go command did not list %s", path)
}
