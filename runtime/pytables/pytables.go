// Package pytables restricts queries by conditions written for PyTables' Table.where.
// The server evaluates them. The language is described in docs/pytables.md.
package pytables

import (
	language "github.com/djgen/djgen/internal/lang/pytables"
	"github.com/djgen/djgen/internal/query/typed"
	"github.com/djgen/djgen/runtime/dj"
)

// Where is a PyTables condition on the rows of a query, such as "sqrt(x*x + y*y) < radius".
// Variables bind by name, as condvars does: to a value, a complex number or a [dj.Expr] on the same rows.
// The text can read nothing but the attributes of the row. A fault in it is a [dj.TextError].
func Where[R any](_ dj.Source[R], text string, variables ...dj.Params) dj.Cond[R] {
	return dj.Cond[R](typed.Text[dj.TextError]("pytables", language.Parse, text, typed.Params(variables)))
}
