package algebra

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// ErrUnboundParameter is wrapped by the error for a parameter that has no value.
var ErrUnboundParameter = errors.New("unbound parameter")

// Scope is what the text of an expression may refer to, in any language.
type Scope struct {
	Query    *Node     // whose attributes are read; nil in an aggregation
	Grouping *Grouping // set in an aggregation, where aggregate functions are allowed
	Params   Params
	// Confined forbids text to read any table but through Query's own attributes.
	Confined bool
	// Windows allows window functions, which see all the rows of Query.
	Windows bool
	// Strict says that the rows will be changed, so a mapping may not ignore a key.
	Strict bool
	// Warn, if set, is told of what is allowed but likely a mistake, at an offset of the text.
	Warn func(offset int, message string)
}

// Params binds the names of parameters.
type Params map[string]Binding

// Binding is the value of a parameter: one expression, a complex number or a list.
type Binding struct {
	Value *expr.Expr   // nil for a list
	Imag  *expr.Expr   // set for a complex number, whose real part is Value
	List  []*expr.Expr // for use inside IN
	// Passed, if set, is told of each named query that takes Value, which is not known yet, as an argument.
	Passed func(q *model.NamedQuery, p model.Param)
}

// Find returns the binding of a name, or an error with the nearest one.
func (p Params) Find(name string) (Binding, error) {
	b, ok := p[name]
	if !ok {
		return b, fmt.Errorf("%w %s%s", ErrUnboundParameter, diag.Quote(name), diag.Suggest(name, slices.Collect(maps.Keys(p))))
	}
	return b, nil
}

// Scalar returns a parameter that must be one real value.
func (p Params) Scalar(name string) *expr.Expr {
	switch b, err := p.Find(name); {
	case err != nil:
		return &expr.Expr{Err: err}
	case b.Value == nil:
		return expr.Errorf("the parameter %s is a list, which belongs inside IN", diag.Quote(name))
	case b.Imag != nil:
		return expr.Errorf("the parameter %s is complex, which only a PyTables condition takes", diag.Quote(name))
	default:
		return b.Value
	}
}

// Column reads an attribute that text names, within an aggregate function or not.
func (s Scope) Column(name string, inAggregate bool) *expr.Expr {
	switch {
	case strings.HasPrefix(name, "~"):
		return expr.Errorf("%w %s", ErrUnknownAttribute, diag.Quote(name))
	case s.Grouping == nil:
		return s.Query.Heading.Column(name)
	case inAggregate || !s.Grouping.Inside.Has(name):
		return s.Grouping.Inside.Column(name)
	case !s.Grouping.Outside.Has(name):
		return s.Grouping.bare(name)
	}
	return s.Grouping.Outside.Column(name)
}

// Warnf reports a likely mistake.
func (s Scope) Warnf(offset int, format string, args ...any) {
	if s.Warn != nil {
		s.Warn(offset, fmt.Sprintf(format, args...))
	}
}
