package query

import (
	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/lang/butler"
	"github.com/djgen/djgen/internal/lang/pytables"
	"github.com/djgen/djgen/internal/lang/python"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// Parser reads a condition in some language.
type Parser = func(text string, scope algebra.Scope) (*expr.Expr, error)

// Languages holds the parsers behind pytables("…") and butler("…"). The reader names neither
// itself, so a program whose named queries use neither does not link them. Each may be nil.
type Languages struct {
	PyTables, Butler Parser
}

// AllLanguages is for text that is not known until the program runs.
func AllLanguages() Languages { return Languages{pytables.Parse, butler.Parse} }

// LanguagesOf returns the languages that a sound named query needs, with those of the named queries under it.
func (c *Catalog) LanguagesOf(q *model.NamedQuery) (needed Languages) {
	noting := func(note *Parser, parse Parser) Parser {
		return func(text string, scope algebra.Scope) (*expr.Expr, error) {
			*note = parse
			return parse(text, scope)
		}
	}
	all := Languages{noting(&needed.PyTables, pytables.Parse), noting(&needed.Butler, butler.Parse)}
	_, _ = c.EvaluateIn(all, q, Slots(q)) // Check reports any fault
	return needed
}

// otherLanguage reads pytables("...", name=value) or butler("...", name=value).
func (r *reader) otherLanguage(q *algebra.Node, name string, call *python.Call) (*expr.Expr, error) {
	parse := r.calls.languages.PyTables
	if name == "butler" {
		parse = r.calls.languages.Butler
	}
	if parse == nil {
		return nil, diag.Faultf(call.Pos(), "the generated code does not link %s, so run djgen generate", name)
	}
	if len(call.Args) != 1 {
		return nil, diag.Faultf(call.Pos(), "%s takes one string, and then values by name", name)
	}
	s, err := text(call.Args[0], "a condition in quotes")
	if err != nil {
		return nil, err
	}
	scope := r.scope(q)
	scope.Params, err = r.bindings(call.Keywords)
	if err != nil {
		return nil, err
	}
	return within(r, s, scope, parse)
}
