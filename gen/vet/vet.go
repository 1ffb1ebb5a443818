package vet

import (
	"flag"
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"

	"golang.org/x/tools/go/analysis"

	"github.com/djgen/djgen/internal/query/typed"
)

// Analyzer reports mistakes in queries that Go's types cannot catch.
//
// What is only likely a mistake is a warning. Every driver fails on a diagnostic, so warnings
// are the analyzer's result, a []analysis.Diagnostic, and are reported only with its flag -strict.
var Analyzer = &analysis.Analyzer{
	Name:       "djgen",
	Doc:        "check queries on the packages that djgen generates",
	URL:        "https://pkg.go.dev/github.com/djgen/djgen/gen/vet",
	Run:        run,
	FactTypes:  []analysis.Fact{new(knowledge)},
	Flags:      strictFlag(),
	ResultType: reflect.TypeFor[[]analysis.Diagnostic](),
}

func strictFlag() (flags flag.FlagSet) {
	flags.Bool("strict", false, "also report what is only likely a mistake")
	return flags
}

// checker analyzes one package. It lowers each call to a tree of nodes, and evaluates
// that with the runtime's own functions, so that the two cannot disagree.
type checker struct {
	*analysis.Pass
	own      *summary
	packages map[string]*summary // by path: this one and all beneath it that use dj

	variables map[*types.Var]*variable
	constants map[types.Object]ast.Expr
	lowered   map[ast.Expr]*node
	uses      map[*types.Var]*usage

	root      *frame
	schemas   map[string]*typed.Schema // by package path
	rows      map[typeName]typed.Ref
	sources   map[*typed.Entity]*typed.Entity // by table
	templates map[reflect.Type]string         // the Go name of each struct that stands in for the caller's

	ignored  []span
	reported map[finding]bool
	inHelper []helperFinding
	warnings []analysis.Diagnostic
}

func run(pass *analysis.Pass) (any, error) {
	packages := importKnowledge(pass)
	if len(packages) == 0 && !slices.ContainsFunc(pass.Pkg.Imports(), func(p *types.Package) bool { return p.Path() == djPath }) {
		return []analysis.Diagnostic(nil), nil
	}
	c := &checker{
		Pass: pass, own: &summary{Path: pass.Pkg.Path(), Globals: map[string]*node{}}, packages: packages,
		variables: map[*types.Var]*variable{}, constants: map[types.Object]ast.Expr{}, lowered: map[ast.Expr]*node{},
		root: newFrame(), schemas: map[string]*typed.Schema{}, rows: map[typeName]typed.Ref{}, templates: map[reflect.Type]string{},
		reported: map[finding]bool{}, sources: map[*typed.Entity]*typed.Entity{}, uses: map[*types.Var]*usage{},
	}
	packages[c.own.Path] = c.own
	c.own.Schema = c.readSchema()
	files := slices.DeleteFunc(slices.Clone(pass.Files), func(f *ast.File) bool { return c.own.Schema != nil && ast.IsGenerated(f) })
	steps := []func(*ast.File){
		c.readDirectives, c.readVariables, c.readUses, c.summarize,
		c.checkEnums, c.checkCalls, c.checkIgnoredRestrictions, c.checkEmbeddedKeys, c.checkLikely,
	}
	for _, step := range steps {
		for _, file := range files {
			step(file)
		}
	}
	c.reportHelpers()
	c.reportFunctions()
	c.exportKnowledge()
	if pass.Analyzer.Flags.Lookup("strict").Value.String() == "true" {
		for _, warning := range c.warnings {
			pass.Report(warning)
		}
	}
	return c.warnings, nil
}

func (c *checker) checkCalls(file *ast.File) {
	for n := range ast.Preorder(file) {
		switch n := n.(type) {
		case *ast.ExprStmt:
			c.checkDiscarded(n)
		case *ast.CallExpr:
			if name := c.operation(n); name == "dj.RegisterFunction" {
				c.register(n)
			} else if name != "" || staticOf(c.TypesInfo.TypeOf(n)).Class.recorded() {
				c.evaluate(c.lower(n), c.root)
			}
		}
	}
}

// checkDiscarded leaves alone an assignment to _, which says that the result is not wanted.
func (c *checker) checkDiscarded(statement *ast.ExprStmt) {
	call, ok := ast.Unparen(statement.X).(*ast.CallExpr)
	if !ok || c.operation(call) == "" {
		return
	}
	at := call.Pos()
	if method, ok := call.Fun.(*ast.SelectorExpr); ok {
		at = method.Sel.Pos()
	}
	switch class := staticOf(c.TypesInfo.TypeOf(call)).Class; {
	case class == queryClass:
		c.reportAt(at, token.NoPos, "this query is discarded: a query never changes, so use the one that the call returns")
	case class.recorded():
		c.reportAt(at, token.NoPos, "the result of this call is discarded, so it has no effect on any query")
	}
}
