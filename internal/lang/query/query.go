// Package query owns the meaning of query text: DataJoint's operators in
// Python's syntax, the names of tables, and named queries with their
// parameters. The rules for headings and types belong to algebra and expr.
package query

import (
	"fmt"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/lang/python"
	"github.com/djgen/djgen/internal/query/algebra"
)

// Options is the setting of a text. Each field may be left out.
type Options struct {
	Home   string // the schema in which an unqualified name is looked for first
	Params algebra.Params
	// Warn is told of what is allowed but likely a mistake, at an offset of the text.
	Warn func(offset int, message string)
	// Strict refuses a key that a mapping would ignore, as a delete or an update must.
	Strict bool
}

// Parse reads a query. An error is a *diag.Fault. Where the cause lies in
// a named query, it wraps a *diag.Diagnostic with the place in that query.
func (c *Catalog) Parse(text string, o Options) (*algebra.Node, error) {
	r := reader{Options: o, catalog: c, calls: newCalls()}
	return r.parse(text)
}

// Restrict applies to q one condition that can name no table: a string, a mapping, a
// list, a bool, Not, AndList, Top, pytables() or butler(). An error is a *diag.Fault.
func Restrict(q *algebra.Node, text string, o Options) (*algebra.Node, error) {
	tree, err := python.ParseExpr(text)
	if err != nil {
		return nil, err
	}
	r := reader{Options: o, catalog: &Catalog{}, confined: true, calls: newCalls()}
	return r.restricted(q, tree, true)
}

// reader gives meaning to the syntax tree of one text.
type reader struct {
	Options
	catalog  *Catalog
	confined bool
	calls    *calls
	used     func(*entry) // if set, is told of each name that the text resolves
	methods  int          // how deep the method calls at hand are chained
	warnings int
	warned   map[string]bool // the mapping keys among them
}

func (r *reader) parse(text string) (*algebra.Node, error) {
	tree, err := python.ParseExpr(text)
	if err != nil {
		return nil, err
	}
	return r.query(tree)
}

// mostWarnings bounds what a long text can cost in suggestions, positions and output.
const mostWarnings = 20

func (r *reader) warns() bool { return r.Warn != nil && r.warnings < mostWarnings }

func (r *reader) warnf(offset int, format string, args ...any) {
	if r.warns() {
		r.warnings++
		r.Warn(offset, fmt.Sprintf(format, args...))
	}
}

func (r *reader) scope(q *algebra.Node) algebra.Scope {
	return algebra.Scope{Query: q, Params: r.Params, Confined: r.confined}
}

// within parses what a string literal holds, and moves errors and warnings to the text around it.
func within[T any](r *reader, s *python.String, scope algebra.Scope, parse func(string, algebra.Scope) (T, error)) (T, error) {
	if r.warns() {
		scope.Warn = func(offset int, message string) { r.warnf(s.Offset(offset), "%s", message) }
	}
	result, err := parse(s.Value, scope)
	return result, diag.Shift(err, s.Offset)
}

func expected(want string, found python.Node) error {
	return diag.Faultf(found.Pos(), "expected %s, found %s", want, python.Describe(found))
}
