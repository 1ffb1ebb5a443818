package vet

import (
	"go/ast"
	"go/token"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/query/expr"
)

// unknownFunction is a call, in a text, of a function that is not built in. Any
// package of a program may register it, so only a main package can tell that none does.
type unknownFunction struct {
	Place, Message string

	pos token.Pos
}

func (c *checker) register(call *ast.CallExpr) {
	l := literals{Info: c.TypesInfo}
	c.own.Registered = append(c.own.Registered, l.text(l.fields(call.Args[0])["Name"]))
}

func (c *checker) noteFunction(t *textCall, offset int, err error) {
	if t.text.site != nil {
		return // the helper's own package has noted it, if it could
	}
	pos := c.locate(t.text.syntax, offset)
	at := c.Fset.Position(pos)
	f := unknownFunction{c.own.Path + "/" + filepath.Base(at.Filename) + ":" + strconv.Itoa(at.Line), err.Error(), pos}
	if !c.isIgnored(pos) && !c.isIgnored(t.call.pos()) && !slices.Contains(c.own.Unknown, f) {
		c.own.Unknown = append(c.own.Unknown, f)
	}
}

func (c *checker) reportFunctions() {
	if c.Pkg.Name() != "main" || strings.HasSuffix(c.Pkg.Path(), ".test") {
		return
	}
	var registered []string
	for _, p := range c.packages {
		registered = append(registered, p.Registered...)
	}
	for _, p := range c.summaries() {
		for _, f := range p.Unknown {
			switch {
			case slices.ContainsFunc(registered, f.mayBe):
			case p == c.own:
				c.reportAt(f.pos, token.NoPos, f.Message)
			default:
				c.reportAt(c.Files[0].Name.Pos(), token.NoPos, "this program does not register what "+f.Place+" calls: "+f.Message)
			}
		}
	}
}

func (f unknownFunction) mayBe(name string) bool {
	return name == "" || strings.Contains(strings.ToLower(f.Message), expr.ErrUnknownFunction.Error()+" "+diag.Quote(strings.ToLower(name)))
}
