package sqlite

import (
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/model"
)

// These are the pieces of CreateTable, and of reading its text, that a migration needs too.
// They are no methods, so that a program which does not call them does not link them.

// Check returns the condition that holds a column to the values of its type.
func Check(column string, t model.Type) string { return check(column, t) }

// Literal writes a value that is not NULL.
func Literal(v value.Value) string { return Dialect{}.literal(v) }

// Comment returns what is kept of a comment.
func Comment(text string) string { return oneLine.Replace(text) }

// IsRowID reports whether the table itself numbers an attribute.
func IsRowID(a *model.Attribute) bool { return isRowID(a) }

// CreateIndex returns the statement that creates an index.
func CreateIndex(db *engine.DB, t *model.Table, index model.Index) string {
	return Dialect{}.createIndex(db, t, index)
}

// TokenLength measures the first token of some SQL: a remark, a quotation, a word in capitals or else one byte.
func TokenLength(text string) int { return tokenLength(text) }
