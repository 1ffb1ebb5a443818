package vet

import (
	"encoding/json"
	"go/ast"
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"
)

// knowledge is the fact of a package that uses dj. It repeats that of its
// imports, since go vet hands on the facts of direct imports only.
type knowledge struct{ Packages []*summary }

func (*knowledge) AFact()         {}
func (*knowledge) String() string { return "queries" }

// A fact must always encode to the same bytes, and gob does not sort a map.
func (k *knowledge) GobEncode() ([]byte, error)  { return json.Marshal(k.Packages) }
func (k *knowledge) GobDecode(data []byte) error { return json.Unmarshal(data, &k.Packages) }

// summary is what other packages need to know of one.
type summary struct {
	Path    string
	Schema  *schema          // of a generated package
	Globals map[string]*node // the variables and functions that can be followed

	Registered []string // the names given to dj.RegisterFunction; "" for one that is not constant
	Unknown    []unknownFunction
}

func importKnowledge(pass *analysis.Pass) map[string]*summary {
	packages := map[string]*summary{}
	for _, imported := range pass.Pkg.Imports() {
		var k knowledge
		if pass.ImportPackageFact(imported, &k) {
			for _, s := range k.Packages {
				packages[s.Path] = s
			}
		}
	}
	return packages
}

func (c *checker) summaries() []*summary {
	return slices.SortedFunc(maps.Values(c.packages), func(a, b *summary) int { return strings.Compare(a.Path, b.Path) })
}

func (c *checker) exportKnowledge() { c.ExportPackageFact(&knowledge{c.summaries()}) }

// summarize records the functions and variables of a file that give a part of a query.
func (c *checker) summarize(file *ast.File) {
	for _, declaration := range file.Decls {
		if f, ok := declaration.(*ast.FuncDecl); ok && f.Body != nil {
			if object, ok := c.TypesInfo.Defs[f.Name].(*types.Func); ok {
				c.addGlobal(object.FullName(), c.lowerFunction(object.Signature(), f.Body))
			}
		} else if g, ok := declaration.(*ast.GenDecl); ok {
			c.summarizeVariables(g)
		}
	}
}

// summarizeVariables keeps to queries and their parts: any package may change an exported string or map.
func (c *checker) summarizeVariables(g *ast.GenDecl) {
	for _, spec := range g.Specs {
		values, ok := spec.(*ast.ValueSpec)
		if !ok {
			continue
		}
		for _, name := range values.Names {
			if v, ok := c.TypesInfo.Defs[name].(*types.Var); ok && v.Exported() && staticOf(v.Type()).Class.recorded() {
				c.addGlobal(v.Name(), c.lowerVariable(v, name))
			}
		}
	}
}

func (c *checker) addGlobal(name string, n *node) {
	if n.Kind != unknownNode {
		c.own.Globals[name] = n
	}
}
