package vet

import (
	"errors"
	"maps"
	"regexp"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/lang/butler"
	"github.com/djgen/djgen/internal/lang/pytables"
	"github.com/djgen/djgen/internal/lang/python"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/lang/sqltext"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/query/typed"
	"github.com/djgen/djgen/internal/schema/model"
)

// reader checks a text.
type reader func(text string, scope algebra.Scope) error

func condition(parse typed.Parser, confined bool) reader {
	return func(text string, scope algebra.Scope) error {
		scope.Confined = confined
		e, err := parse(text, scope)
		if err != nil {
			return err
		}
		return expr.Condition(e).Err
	}
}

var readers = map[string]reader{
	"dj.SQL":               condition(sqltext.Parse, false),
	"pytables.Where":       condition(pytables.Parse, false),
	"butler.Where":         condition(butler.Parse, false),
	"butler.WhereConfined": condition(butler.Parse, true),
	"dj.Filter": func(text string, scope algebra.Scope) error {
		_, err := query.Restrict(scope.Query, text, query.Options{Params: scope.Params, Warn: scope.Warn})
		return err
	},
}

// textCall is a call with a constant text.
type textCall struct {
	call, text operand
	params     []typed.Ref
	open       bool // there may be more parameters
}

// newTextCall reports text that is built from variables, and returns nil unless it is constant.
func (c *checker) newTextCall(call, text operand, sets []operand) *textCall {
	if text.Kind == builtNode {
		c.report(call, text, 0, "this text is built from variables, so it cannot be checked, and a value can change its meaning; write a constant with parameters, and pass dj.Params")
	}
	if !text.isText() {
		return nil
	}
	t := &textCall{call: call, text: text}
	for _, set := range sets {
		entries, all := set.entries()
		t.open = t.open || !all
		for _, e := range entries {
			if arg, ok := e.value.parameter(); ok {
				t.params = append(t.params, typed.Param(e.key.Name, arg))
			} else {
				t.open = true
			}
		}
	}
	if t.open {
		t.params = nil // what is not known may replace them
	}
	return t
}

// parameter returns an operand as a value of dj.Params.
func (o operand) parameter() (any, bool) {
	switch {
	case o.isText():
		return typed.Literal(o.value()), true // so that it is checked as a date or a member of an enum
	case o.Type.Class == expressionClass:
		return o.ref, o.known()
	case o.Type.Class == complexClass:
		return 1i, true
	case o.Type.Class != listClass:
		return o.scalar()
	}
	constants := []any{}
	for _, item := range o.items {
		if v, ok := item.scalar(); ok && o.Kind == listNode && item.Kind == constantNode {
			constants = append(constants, v)
		}
	}
	return constants, true
}

// textOn is newTextCall for a call that takes a query, a text and any parameters.
func (c *checker) textOn(call operand) *textCall {
	sets := call.items[2:]
	if sets[0].Kind == listNode {
		sets = sets[0].items
	}
	return c.newTextCall(call, call.items[1], sets)
}

// raw checks only how the text was made, since it is in the engine's own SQL.
func (c *checker) raw(call operand) typed.Ref {
	if text := call.items[2]; text.Kind == builtNode {
		c.report(call, text, 0, "this SQL is built from variables, so a value can change its meaning; pass values as arguments, and name tables with dj.TableName")
	}
	return typed.Ref{}
}

// calc checks the text of dj.Calc, and that its Go type holds the result.
func (c *checker) calc(call operand) typed.Ref {
	t, kind := c.textOn(call), call.Type.Value
	if t == nil || kind == value.Null {
		return typed.Ref{}
	}
	return typed.Expression("", t.params, func(scope algebra.Scope) (*expr.Expr, error) {
		// This stands in for a text that is faulty or not fully known, so that it causes no further report.
		result := expr.Param(0, "", model.Widest(kind))
		c.read(t, func(text string, scope algebra.Scope) error {
			e, err := sqltext.Parse(text, scope)
			if err != nil || t.open && colonName.MatchString(text) {
				return err
			}
			e = expr.Expect(e, kind)
			if e.Err == nil {
				result = e
			}
			return e.Err
		}, scope)
		return result, nil
	})
}

func (c *checker) textCondition(call operand) typed.Ref {
	t := c.textOn(call)
	if t == nil {
		return typed.Ref{}
	}
	return inspect(t.params, func(scope algebra.Scope) { c.read(t, readers[call.Name], scope) })
}

var (
	colonName  = regexp.MustCompile(`:(\w+)`)
	inPyTables = regexp.MustCompile(`\bpytables\s*\(`)
)

// read reports the faults of a text, and says whether it is known to be sound.
func (c *checker) read(t *textCall, read reader, scope algebra.Scope) bool {
	text := t.text.Name
	scope.Warn = func(offset int, message string) { c.report(t.call, t.text, offset, message) }
	var err error
	switch {
	case !t.open:
		err = read(text, scope)
	case t.call.Name == "pytables.Where" || inPyTables.MatchString(text):
		_, err = python.ParseExpr(text) // any name may be a variable
	default:
		err = readOpen(text, read, scope)
	}
	offset := 0
	if fault, ok := errors.AsType[*diag.Fault](err); ok {
		offset = fault.Offset
	}
	switch {
	case err == nil:
		return true
	case errors.Is(err, expr.ErrUnknownFunction) && t.call.Name != "pytables.Where":
		c.noteFunction(t, offset, err)
	default:
		c.report(t.call, t.text, offset, err.Error())
	}
	return false
}

// readOpen finds the faults that no parameters could mend: any before the first is needed, and an unknown attribute.
func readOpen(text string, read reader, scope algebra.Scope) error {
	if err := read(text, scope); !errors.Is(err, algebra.ErrUnboundParameter) {
		return err
	}
	scope.Params = maps.Clone(scope.Params)
	for _, found := range colonName.FindAllStringSubmatch(text, -1) {
		scope.Params[found[1]] = algebra.Binding{Value: expr.Null()}
	}
	if err := read(text, scope); errors.Is(err, algebra.ErrUnknownAttribute) {
		return err
	}
	return nil
}

// parse checks a call of dj.Parse, and returns its query if the heading is certain.
func (c *checker) parse(call operand) typed.Ref {
	t, catalog := c.newTextCall(call, call.items[0], call.items[1:2]), c.catalog(call.items[2])
	if t == nil || catalog == nil {
		return typed.Ref{}
	}
	var parsed *algebra.Node
	read := func(text string, scope algebra.Scope) (err error) {
		parsed, err = catalog.Parse(text, query.Options{Params: scope.Params, Warn: scope.Warn})
		return err
	}
	q := typed.DeriveText("", typed.Ref{}, t.params, func(scope algebra.Scope) (*algebra.Node, error) {
		if !c.read(t, read, scope) || parsed == nil || t.open && colonName.MatchString(t.text.Name) {
			return nil, errors.ErrUnsupported
		}
		if matchesUnrelated(parsed) {
			c.report(call, t.text, 0, "the text matches queries that have no attribute in common, so every row matches every other; if that is meant, say so with "+directive)
		}
		return parsed, nil
	})
	if headingOf(q) == nil {
		return typed.Ref{}
	}
	return q
}

// catalog returns nil unless each of the schemas is known.
func (c *checker) catalog(schemas operand) *query.Catalog {
	if schemas.Kind != listNode {
		return nil
	}
	var catalog query.Catalog
	for _, o := range schemas.items {
		s := c.schemaOf(o.Package)
		if o.Kind != globalNode || s.Check() != nil || c.packages[o.Package].Schema.Variable != o.Name {
			return nil
		}
		for _, e := range s.Entities() {
			e.AddTo(&catalog)
		}
	}
	return &catalog
}
