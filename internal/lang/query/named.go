package query

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/lang/python"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// ErrCycle is wrapped by the error for a named query that uses itself.
var ErrCycle = errors.New("named queries form a cycle")

// Slots binds each parameter of q to the slot of its place in q.Params, with its declared type.
func Slots(q *model.NamedQuery) algebra.Params {
	params := make(algebra.Params, len(q.Params))
	for i, p := range q.Params {
		params[p.Name] = algebra.Binding{Value: expr.Param(i, p.Name, p.Type)}
	}
	return params
}

// Evaluate reads a named query with a value for each of its parameters: those of Slots, or
// literals. The query need not be in c, which then resolves its text. An error is a *diag.Diagnostic.
func (c *Catalog) Evaluate(q *model.NamedQuery, params algebra.Params) (*algebra.Node, error) {
	return c.EvaluateIn(AllLanguages(), q, params)
}

// EvaluateIn is Evaluate with only some languages.
func (c *Catalog) EvaluateIn(languages Languages, q *model.NamedQuery, params algebra.Params) (*algebra.Node, error) {
	fitted := make(algebra.Params, len(q.Params))
	for _, p := range q.Params {
		e, err := fit(q, p, params.Scalar(p.Name))
		if err != nil {
			return nil, &diag.Diagnostic{Pos: p.Pos, Message: err.Error(), Err: err}
		}
		fitted[p.Name] = pass(q, p, e, params[p.Name])
	}
	return c.reader(q, fitted, &calls{languages: languages}).expand(q)
}

// Uses returns the tables and named queries that the text of q names, each once, in the order met.
func (c *Catalog) Uses(q *model.NamedQuery) (tables []*model.Table, queries []*model.NamedQuery, err error) {
	r := c.reader(q, Slots(q), newCalls())
	r.used = func(e *entry) {
		if e.table != nil && !slices.Contains(tables, e.table) {
			tables = append(tables, e.table)
		}
		if e.query != nil && !slices.Contains(queries, e.query) {
			queries = append(queries, e.query)
		}
	}
	_, err = r.expand(q)
	return tables, queries, err
}

// reader returns a reader for the text of q.
func (c *Catalog) reader(q *model.NamedQuery, params algebra.Params, shared *calls) *reader {
	if e := c.in(q.Schema, q.Name); e != nil && e.query == q && e.own != nil {
		c = e.own
	}
	return &reader{Options: Options{Home: q.Schema, Params: params}, catalog: c, calls: shared}
}

// calls is what the readers of one text, and of the named queries under it, share.
type calls struct {
	languages Languages
	stack     []*model.NamedQuery
	done      map[*model.NamedQuery]*algebra.Node // those without parameters
	read      int                                 // bytes of text
}

func newCalls() *calls { return &calls{languages: AllLanguages()} }

// mostRead stops named queries that each use the next twice from taking for ever.
const mostRead = 4 * diag.MaxText

// expand reads the text of q, and places its error.
func (r *reader) expand(q *model.NamedQuery) (*algebra.Node, error) {
	c := r.calls
	c.stack, c.read = append(c.stack, q), c.read+len(q.Query.Value)
	defer func() { c.stack = c.stack[:len(c.stack)-1] }()
	node, err := r.parse(q.Query.Value)
	if err != nil {
		return nil, q.Query.Place(err)
	}
	return node, nil
}

// admit says why q cannot be expanded here.
func (c *calls) admit(q *model.NamedQuery) error {
	if i := slices.Index(c.stack, q); i >= 0 {
		var names []string
		for _, member := range c.stack[i:] {
			names = append(names, member.Name)
		}
		return fmt.Errorf("%w: %s -> %s", ErrCycle, strings.Join(names, " -> "), q.Name)
	}
	if len(c.stack) >= diag.MaxNesting {
		return fmt.Errorf("%w: named queries nest deeper than the limit of %d", expr.ErrTooLarge, diag.MaxNesting)
	}
	if c.read > mostRead {
		return fmt.Errorf("%w: its named queries expand to more than the limit of %d MiB of text", expr.ErrTooLarge, mostRead>>20)
	}
	return nil
}

func (r *reader) callNamed(e *entry, call *python.Call) (*algebra.Node, error) {
	q, at := e.query, call.Func.Pos()
	params, err := r.arguments(q, call)
	if err != nil {
		return nil, err
	}
	if node := r.calls.done[q]; node != nil {
		return node, nil
	}
	if err := r.calls.admit(q); err != nil {
		return nil, diag.At(at, err)
	}
	callee := r.catalog.reader(q, params, r.calls)
	callee.Strict = r.Strict
	node, err := callee.expand(q)
	if err != nil {
		return nil, &diag.Fault{Offset: at, Err: err}
	}
	if len(params) == 0 {
		if r.calls.done == nil {
			r.calls.done = map[*model.NamedQuery]*algebra.Node{}
		}
		r.calls.done[q] = node
	}
	return node, nil
}

// arguments binds the parameters of q. One that the call leaves out takes the caller's own parameter of that name.
func (r *reader) arguments(q *model.NamedQuery, call *python.Call) (algebra.Params, error) {
	names := make([]string, len(q.Params))
	for i, p := range q.Params {
		names[i] = p.Name
	}
	args, err := bind(q.Name, call, 0, names...)
	if err != nil {
		return nil, err
	}
	params := make(algebra.Params, len(args))
	for i, p := range q.Params {
		arg := args[i]
		if arg == nil {
			arg = &python.Name{Span: python.Span{From: call.Func.Pos()}, ID: p.Name}
			if _, bound := r.Params[p.Name]; !bound {
				return nil, diag.Faultf(arg.Pos(), "%w %s (%s): write %s(%[2]s=...)", algebra.ErrUnboundParameter, p.Name, p.Type, q.Name)
			}
		}
		e, err := r.scalar(arg)
		if err == nil {
			e, err = fit(q, p, e)
		}
		if err != nil {
			return nil, diag.At(arg.Pos(), err)
		}
		var from algebra.Binding
		if name, ok := python.Unparen(arg).(*python.Name); ok {
			from = r.Params[name.ID]
		}
		params[p.Name] = pass(q, p, e, from)
	}
	return params, nil
}

// pass binds a parameter of q to e, and tells whoever will supply its value, if it is from a parameter itself.
func pass(q *model.NamedQuery, p model.Param, e *expr.Expr, from algebra.Binding) algebra.Binding {
	if from.Passed != nil {
		from.Passed(q, p)
	}
	return algebra.Binding{Value: e, Passed: from.Passed}
}

// fit gives an argument the type of its parameter, or says why it cannot have it.
func fit(q *model.NamedQuery, p model.Param, e *expr.Expr) (*expr.Expr, error) {
	from, to, err := e.Type.Kind, p.Type.Kind, e.Err
	switch {
	case err != nil:
	case e.Nullable:
		err = errors.New("it cannot be None")
	case from == value.String && (to == value.Bool || to == value.Int || to == value.Float):
		err = fmt.Errorf("it is %s, not %s", p.Type, e.Describe())
	case e.Op == expr.OpLiteral && from != value.String && to == value.String:
		err = fmt.Errorf("it is %s, not %s", p.Type, e.Describe())
	case e.Op == expr.OpLiteral:
		_, err = p.Type.Fit(e.Value)
	case from != to && from != value.String && !from.Widens(to):
		err = fmt.Errorf("it is %s, not %s", p.Type, e.Describe())
	}
	if err == nil {
		e = expr.As(e, p.Type)
		err = e.Err
	}
	if err != nil {
		return nil, fmt.Errorf("the parameter %s of %s: %w", p.Name, q.Name, err)
	}
	return e, nil
}
