package schemaparse_test

import (
	"go/types"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

// naming follows types through signatures and exported fields.
type naming struct {
	t    *testing.T
	seen map[types.Type]bool
	// named has each internal type that has a public alias.
	named map[types.Type]bool
}

func (n naming) follow(from string, t types.Type) {
	t = types.Unalias(t)
	if n.seen[t] {
		return
	}
	n.seen[t] = true
	switch t := t.(type) {
	case *types.Named:
		switch pkg := t.Obj().Pkg(); {
		case pkg == nil || !strings.Contains(pkg.Path(), "/djgen/"):
		case t.Obj().Name() == "DB": // Importer.FromDB takes the public one
		case strings.Contains(pkg.Path(), "/internal/") && !n.named[t]:
			n.t.Errorf("%s leads to %s, which a caller cannot name", from, t)
		default:
			n.follow(from, t.Underlying())
		}
	case *types.Signature:
		n.follow(from, t.Params())
		n.follow(from, t.Results())
	case *types.Tuple:
		for v := range t.Variables() {
			n.follow(from, v.Type())
		}
	case *types.Struct:
		for f := range t.Fields() {
			if f.Exported() {
				n.follow(from, f.Type())
			}
		}
	case interface{ Elem() types.Type }:
		n.follow(from, t.Elem())
	}
}

func TestACallerCanNameEveryTypeThatItMeets(t *testing.T) {
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedTypes}, ".", "../gen")
	if err != nil || len(loaded) != 2 {
		t.Fatal(loaded, err)
	}
	n := naming{t, map[types.Type]bool{}, map[types.Type]bool{}}
	var exported []types.Object
	for _, p := range loaded {
		for _, name := range p.Types.Scope().Names() {
			object := p.Types.Scope().Lookup(name)
			if !object.Exported() {
				continue
			}
			exported = append(exported, object)
			switch declared := object.Type().(type) {
			case *types.Alias:
				n.named[types.Unalias(declared)] = true
			case *types.Named:
				for method := range declared.Methods() {
					if method.Exported() {
						exported = append(exported, method)
					}
				}
			}
		}
	}
	for _, object := range exported {
		n.follow(object.Name(), object.Type())
	}
}
