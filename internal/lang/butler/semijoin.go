package butler

import (
	"slices"

	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// withSemijoins turns the conjuncts that test one ancestor into a restriction by that ancestor.
// A planner can then start from the ancestor's indexes, where a lookup runs once for every row.
func (r *resolver) withSemijoins(condition *expr.Expr) *expr.Expr {
	if len(r.lookups) == 0 {
		return condition
	}
	var terms []*expr.Expr
	var ancestors []*path
	tests := map[*path][]*expr.Expr{}
	for _, term := range expr.Conjuncts(condition) {
		p := r.soleAncestor(term)
		if p == nil || !needsAncestor(term) {
			terms = append(terms, term)
			continue
		}
		if tests[p] == nil {
			ancestors = append(ancestors, p)
		}
		tests[p] = append(tests[p], onAncestor(p, term))
	}
	for _, p := range ancestors {
		terms = append(terms, r.semijoin(p, expr.And(tests[p]...)))
	}
	return expr.And(terms...)
}

// onAncestor rewrites a test of lookups as one of the ancestor's own rows.
func onAncestor(p *path, test *expr.Expr) *expr.Expr {
	heading := algebra.Table(p.table).Heading
	test = test.Replace(func(e *expr.Expr) *expr.Expr {
		if e.Op == expr.OpLookup {
			return heading.Column(e.Sub.Select)
		}
		return nil
	})
	if test.Op == expr.OpOr {
		return expr.Or(test.Args...) // equalities of attributes now gather into a list
	}
	return test
}

// soleAncestor returns the path whose attributes are all that e reads, or nil.
func (r *resolver) soleAncestor(e *expr.Expr) (sole *path) {
	readsMore := e.Any(func(part *expr.Expr) bool {
		if part.Sub == nil {
			return part.Op == expr.OpColumn
		}
		p := r.lookups[part.Sub]
		if sole == nil {
			sole = p
		}
		return p == nil || p != sole
	})
	if readsMore {
		return nil
	}
	return sole
}

// needsAncestor reports whether e is NULL where its lookups find no row, so that such a row is dropped either way.
func needsAncestor(e *expr.Expr) bool {
	switch e.Op {
	case expr.OpLookup:
		return true
	case expr.OpAnd, expr.OpOr:
		return !slices.ContainsFunc(e.Args, func(a *expr.Expr) bool { return !needsAncestor(a) })
	case expr.OpCase, expr.OpCoalesce, expr.OpIsNull, expr.OpNotTrue, expr.OpSame:
		return false
	default:
		return slices.ContainsFunc(e.Args, needsAncestor)
	}
}

// semijoin says that p leads to a row that passes a test.
func (r *resolver) semijoin(p *path, test *expr.Expr) *expr.Expr {
	passing, err := algebra.Restrict(algebra.Table(p.table), test)
	if err != nil {
		return &expr.Expr{Err: err}
	}
	key := model.Names(p.table.Key())
	if p.via == nil {
		return expr.Exists(algebra.Equate(r.scope.Query, p.on, passing, key))
	}
	return r.semijoin(p.via, expr.Exists(algebra.Equate(algebra.Table(p.via.table), p.on, passing, key)))
}
