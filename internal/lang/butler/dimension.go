package butler

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

// DataID is the condition that each of scope's parameters equals the plain identifier of its name.
func DataID(scope algebra.Scope) (*expr.Expr, error) {
	r := newResolver(scope)
	r.scope.Params = nil // they are no binds, to be suggested as such
	var terms []*expr.Expr
	for _, name := range slices.Sorted(maps.Keys(scope.Params)) {
		term := algebra.Equals(r.plain(name), scope.Params.Scalar(name))
		if term.Err != nil {
			return nil, fmt.Errorf("in the data ID: %w", term.Err)
		}
		terms = append(terms, term)
	}
	e := r.withSemijoins(expr.And(terms...))
	return e, e.Err
}

// Dimensions gives the combinations of values that the rows of q have for some dimensions.
// A dimension is a table, which stands for its whole key, or else an attribute.
func Dimensions(q *algebra.Node, names []string) (*algebra.Node, error) {
	sources, err := newResolver(algebra.Scope{Query: q}).dimensions(names)
	if err != nil {
		return nil, err
	}
	j := joiner{q: q, names: map[source]string{}}
	var columns []string
	var present []*expr.Expr
	var renames []algebra.Item
	for _, s := range sources {
		column, err := j.bring(s)
		if err != nil {
			return nil, err
		}
		if columns = append(columns, column); column != s.name {
			renames = append(renames, algebra.Item{Kind: algebra.Rename, Name: s.name, From: column})
		}
		if e := j.q.Heading.Column(column); e.Nullable {
			present = append(present, expr.Not(expr.IsNull(e)))
		}
	}
	if q, err = algebra.Restrict(j.q, expr.And(present...)); err != nil {
		return nil, err
	}
	if q, err = algebra.Distinct(columns, q); err != nil {
		return nil, err
	}
	return algebra.Project(q, renames)
}

func (r *resolver) dimensions(names []string) (sources []source, _ error) {
	if len(names) == 0 {
		return nil, errors.New("a data ID needs at least one dimension")
	}
	for _, name := range names {
		key := []source{{name: name}}
		if paths := r.named(name); len(paths) > 0 {
			p, err := only(name, paths)
			if err != nil {
				return nil, err
			}
			key = p.key
		} else if r.scope.Column(name, false).Err != nil {
			known := append(r.names(), r.scope.Query.Heading.Visible().Names()...)
			return nil, fmt.Errorf("the dimension %s is neither a table nor an attribute of the query%s", diag.Quote(name), diag.Suggest(name, known))
		}
		for _, s := range key {
			if !slices.Contains(sources, s) {
				sources = append(sources, s)
			}
		}
	}
	return sources, nil
}

// joiner adds attributes of ancestors to a query by joins, which unlike lookups keep their lineage.
type joiner struct {
	q     *algebra.Node
	names map[source]string
}

// bring returns the name that a source has in the query, after joining its holder if it must.
func (j *joiner) bring(s source) (string, error) {
	if s.holder == nil {
		return s.name, nil
	}
	if name, brought := j.names[s]; brought {
		return name, nil
	}
	name := fmt.Sprintf("%d_%s", len(j.names), s.name) // no attribute begins with a digit
	j.names[s] = name
	items := []algebra.Item{{Kind: algebra.Rename, Name: name, From: s.name}}
	for i, a := range s.holder.table.Key() {
		own, err := j.bring(s.holder.key[i])
		if err != nil {
			return "", err
		}
		items = append(items, algebra.Item{Kind: algebra.Rename, Name: own, From: a.Name})
	}
	holder, err := algebra.Project(algebra.Table(s.holder.table), items)
	if err == nil {
		j.q, err = algebra.Join(j.q, holder, false)
	}
	return name, err
}

// Attribute returns the attribute of q that a plain identifier means, or "" if it means none.
func Attribute(q *algebra.Node, identifier string) string {
	if e := newResolver(algebra.Scope{Query: q}).plain(identifier); e.Op == expr.OpColumn {
		return e.Name
	}
	return ""
}
