package query

import (
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/lang/python"
	"github.com/djgen/djgen/internal/lang/sqltext"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

var methods = []string{"proj", "aggr", "aggregate", "join", "extend", "restrict"}

// method reads receiver.name(...).
func (r *reader) method(m *python.Attribute, call *python.Call) (*algebra.Node, error) {
	name := m.Name.ID
	if !slices.Contains(methods, name) {
		known := slices.Sorted(slices.Values(methods))
		return nil, diag.Faultf(m.Name.From, "unknown method %s: a query has %s", diag.Quote(name), strings.Join(known, ", "))
	}
	if r.methods++; r.methods > expr.MaxDepth {
		return nil, diag.At(m.Name.From, tooDeep())
	}
	defer func() { r.methods-- }()
	q, err := r.applyMethod(name, m.X, call)
	return q, diag.At(m.Name.From, err)
}

func (r *reader) applyMethod(name string, receiver python.Node, call *python.Call) (*algebra.Node, error) {
	switch name {
	case "aggr", "aggregate":
		return r.aggr(receiver, call)
	case "restrict":
		return r.restrictMethod(receiver, call)
	}
	q, err := r.query(receiver)
	if err != nil {
		return nil, err
	}
	if name != "proj" {
		return r.join(q, name, call)
	}
	scope := r.scope(q)
	scope.Windows = true
	items, err := r.items(call.Args, call.Keywords, scope)
	if err != nil {
		return nil, err
	}
	return algebra.Project(q, items)
}

func (r *reader) restrictMethod(receiver python.Node, call *python.Call) (*algebra.Node, error) {
	args, err := bind("restrict", call, 1, "restriction", "semantic_check")
	if err != nil {
		return nil, err
	}
	semantic, err := flag(args[1], true)
	if err != nil {
		return nil, err
	}
	if name, u := r.builtin(receiver); name == "U" {
		return r.distinct(u, args[0])
	}
	q, err := r.query(receiver)
	if err != nil {
		return nil, err
	}
	return r.restricted(q, args[0], semantic)
}

// join reads the method join or extend.
func (r *reader) join(a *algebra.Node, name string, call *python.Call) (*algebra.Node, error) {
	names := []string{"other", "semantic_check", "left"}
	if name == "extend" {
		names = names[:2]
	}
	args, err := bind(name, call, 1, names...)
	if err != nil {
		return nil, err
	}
	b, err := r.query(args[0])
	if err != nil {
		return nil, err
	}
	semantic, err := flag(args[1], true)
	if err != nil {
		return nil, err
	}
	left := true
	if name == "join" {
		if left, err = flag(args[2], false); err != nil {
			return nil, err
		}
	}
	if left {
		return algebra.Extend(a, b, semantic)
	}
	return algebra.Join(a, b, semantic)
}

// items reads the attributes that proj or aggr asks for.
func (r *reader) items(args []python.Node, keywords []python.Keyword, scope algebra.Scope) ([]algebra.Item, error) {
	var items []algebra.Item
	for _, arg := range args {
		if _, all := python.Unparen(arg).(*python.Ellipsis); all {
			items = append(items, algebra.Item{Kind: algebra.KeepAll, Offset: arg.Pos()})
			continue
		}
		s, err := text(arg, "the name of an attribute in quotes, or ...")
		if err != nil {
			return nil, err
		}
		item := algebra.Item{Kind: algebra.Keep, Name: s.Value, Offset: s.Offset(0)}
		if name, dropped := strings.CutPrefix(s.Value, "-"); dropped {
			item.Kind, item.Name = algebra.Drop, strings.TrimSpace(name)
		}
		items = append(items, item)
	}
	for _, k := range keywords {
		item, err := r.namedItem(k, scope)
		if err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	return items, nil
}

// longestName is the most that PostgreSQL does not cut short.
const longestName = 63

// namedItem reads name='from', name='(from)' or name='expression'.
func (r *reader) namedItem(k python.Keyword, scope algebra.Scope) (algebra.Item, error) {
	item := algebra.Item{Kind: algebra.Compute, Name: k.Name.ID, Offset: k.Name.From}
	if !expr.IsName(item.Name) || len(item.Name) > longestName {
		return item, diag.Faultf(item.Offset, "bad attribute name %s: use at most %d ASCII letters, digits and _", diag.Quote(item.Name), longestName)
	}
	s, err := text(k.Value, "an attribute or an SQL expression in quotes")
	if err != nil {
		return item, err
	}
	if path, cast := scope.CastPath(s.Value); cast {
		item.Expr = path
		return item, diag.At(s.Offset(0), path.Err)
	}
	e, err := within(r, s, scope, sqltext.Parse)
	switch {
	case err != nil:
		return item, err
	case e.Op != expr.OpColumn || !strings.EqualFold(strings.Trim(s.Value, "()` \t\n\v\f\r"), e.Name):
		item.Expr = e
	case strings.Contains(s.Value, "("):
		item.Kind, item.From = algebra.Copy, e.Name
	default:
		item.Kind, item.From = algebra.Rename, e.Name
	}
	return item, nil
}
