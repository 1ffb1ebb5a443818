package vet

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"regexp"
	"slices"
	"testing"
)

// opaque lists the functions whose result the analyzer takes as unknown on purpose. It still checks their arguments.
var opaque = []string{
	// Go's types say all that there is to check.
	"dj.Eq", "dj.Ne", "dj.Lt", "dj.Le", "dj.Gt", "dj.Ge", "dj.EqExpr", "dj.NeExpr", "dj.LtExpr", "dj.LeExpr", "dj.GtExpr", "dj.GeExpr",
	"dj.Between", "dj.In", "dj.Like", "dj.Regexp", "dj.IsNull", "dj.IsNotNull", "dj.KeyIn", "dj.RefersTo",
	// These depend on a registry, which is made at run time.
	"butler.Search", "butler.Datasets",
}

var partOfAQuery = regexp.MustCompile(`^\*?(dj\.)?(Query|Cond|Expr|Link|Order)\[`)

func TestKnowsEveryFunctionThatBuildsAQuery(t *testing.T) {
	paths, err := filepath.Glob("../../runtime/*/*.go")
	if err != nil {
		t.Fatal(err)
	}
	var builders []string
	for _, path := range paths {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		for _, decl := range file.Decls {
			f, ok := decl.(*ast.FuncDecl)
			if ok && f.Recv == nil && f.Name.IsExported() && f.Type.Results != nil && partOfAQuery.MatchString(types.ExprString(f.Type.Results.List[0].Type)) {
				name := file.Name.Name + "." + f.Name.Name
				builders = append(builders, name)
				if ignoresFirst(f) != slices.Contains(forTypeOnly, name) {
					t.Errorf("%s must be in forTypeOnly if it ignores its first argument, and only then", name)
				}
			}
		}
	}
	for _, name := range builders {
		known := handler(name) != nil || functions[name] != nil || functions[name+"Expr"] != nil
		if known == slices.Contains(opaque, name) {
			t.Errorf("%s must be either in functions or handler, or else in opaque", name)
		}
	}
	for _, name := range opaque {
		if !slices.Contains(builders, name) {
			t.Errorf("opaque lists %s, which the runtime lacks", name)
		}
	}
}

func ignoresFirst(f *ast.FuncDecl) bool {
	first := f.Type.Params.List[0]
	return len(first.Names) == 0 || first.Names[0].Name == "_"
}
