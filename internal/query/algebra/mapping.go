package algebra

import (
	"fmt"
	"strings"

	"github.com/djgen/djgen/internal/query/expr"
)

// MappingAttribute returns the attribute that the key of a mapping names: the key less any JSON path.
func MappingAttribute(key string) string {
	return key[:strings.IndexAny(key+".", ".[")]
}

// MappingTerm is the condition that one entry of a mapping sets on h. NULL means
// IS NULL. The term is nil if the key is not an attribute, since such an entry is ignored.
func MappingTerm(h Heading, key string, v *expr.Expr) *expr.Expr {
	name := MappingAttribute(key)
	i := h.Index(name)
	if i < 0 || h[i].Hidden() {
		return nil
	}
	subject := h[i].Expr()
	if name != key {
		subject = expr.JSONPath(subject, key[len(name):])
	}
	if v.Err != nil {
		return &expr.Expr{Err: fmt.Errorf("%s: %w", key, v.Err)}
	}
	return Equals(subject, v)
}

// Equals compares as a mapping does, where NULL means IS NULL.
func Equals(subject, v *expr.Expr) *expr.Expr {
	if v.Op == expr.OpLiteral && v.Value.IsNull() {
		return expr.IsNull(subject)
	}
	return expr.Compare(expr.OpEq, subject, v)
}

// IgnoredKey is the error of a write for a key that a mapping would ignore, and so select more rows.
func IgnoredKey(h Heading, key string) error {
	_, err := h.Visible().Find(MappingAttribute(key))
	return fmt.Errorf("a mapping that selects rows to change may not ignore a key: %w", err)
}
