package vetdriver

import (
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"slices"

	"golang.org/x/tools/go/packages"
)

// typeCheck loads packages with their syntax and types. Of all but the files of the users of dj it leaves
// out the function bodies, since those of a database driver alone take longer than all the rest.
func typeCheck(config packages.Config, patterns []string, users map[*packages.Package]bool) ([]*packages.Package, error) {
	whole := map[string]bool{}
	for p, uses := range users {
		for _, name := range p.CompiledGoFiles {
			whole[name] = whole[name] || uses
		}
	}
	config.Mode |= packages.LoadAllSyntax
	config.ParseFile = func(fset *token.FileSet, name string, text []byte) (*ast.File, error) {
		if whole[name] {
			return parser.ParseFile(fset, name, text, parser.SkipObjectResolution|parser.ParseComments)
		}
		file, err := parser.ParseFile(fset, name, text, parser.SkipObjectResolution)
		for _, declaration := range file.Decls {
			if f, ok := declaration.(*ast.FuncDecl); ok {
				f.Body = nil
			}
		}
		return file, err
	}
	return load(config, patterns)
}

// forgetOthers removes each package that does not use dj from the graph. Without its bodies it has errors that mean nothing.
func forgetOthers(roots []*packages.Package) []*packages.Package {
	users := usersOf(roots)
	for p := range packages.Postorder(roots) {
		maps.DeleteFunc(p.Imports, func(_ string, imported *packages.Package) bool { return !users[imported] })
		p.IllTyped = len(p.Errors) > 0
		for _, imported := range p.Imports {
			p.IllTyped = p.IllTyped || imported.IllTyped
		}
	}
	return slices.DeleteFunc(roots, func(p *packages.Package) bool { return !users[p] })
}
