// Package butler brings the queries of the Rubin Observatory's Butler to a pipeline.
//
// [Where] and [DataID] restrict any query by its dimensions; see docs/butler.md. A [Registry] knows
// which attribute names a processing run, and [Search] picks each result from the first run
// that has one; see docs/collections.md.
package butler

import (
	"fmt"
	"slices"

	language "github.com/djgen/djgen/internal/lang/butler"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/query/typed"
	"github.com/djgen/djgen/runtime/dj"
)

// Where is a Butler expression on the rows of a query, such as "session IN (1..5) AND subject.species = :species".
// It can read every ancestor of the query's tables. A fault in it is a [dj.TextError].
func Where[R any](_ dj.Source[R], text string, params ...dj.Params) dj.Cond[R] {
	return dj.Cond[R](typed.Text[dj.TextError]("butler", language.Parse, text, typed.Params(params)))
}

// WhereConfined is [Where] for text from a client: it refuses an identifier that would read another table.
func WhereConfined[R any](_ dj.Source[R], text string, params ...dj.Params) dj.Cond[R] {
	return dj.Cond[R](typed.Text[dj.TextError]("confined butler", parseConfined, text, typed.Params(params)))
}

func parseConfined(text string, scope algebra.Scope) (*expr.Expr, error) {
	scope.Confined = true
	return language.Parse(text, scope)
}

// DataID is met by the rows that have the given value for each dimension. A key is a plain identifier
// of an expression, such as "subject" or "subject_id". Unlike [dj.Match], it refuses a key that does not apply.
// Give it beside [Where], and rows must meet both.
func DataID[R any](_ dj.Source[R], id dj.Mapping) dj.Cond[R] {
	return dj.Cond[R](typed.Condition("data ID", typed.Params([]dj.Mapping{id}), language.DataID))
}

// DataIDs gives the distinct data IDs of a query's rows over some dimensions. A dimension is a table as an expression
// names it, which brings its whole key, or else an attribute. A row that lacks a dimension gives no data ID.
func DataIDs[R any](q dj.Source[R], dimensions ...string) *dj.Query[dj.Record] {
	dimensions = slices.Clone(dimensions)
	derive := func(q *algebra.Node, _ algebra.Params) (*algebra.Node, error) {
		return language.Dimensions(q, dimensions)
	}
	return (*dj.Query[dj.Record])(typed.Derive(fmt.Sprintf("data IDs %q", dimensions), (*typed.Query)(dj.Records(q)).Ref(), nil, derive).Query())
}
