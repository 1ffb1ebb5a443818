package algebra

import (
	"fmt"
	"strings"

	"github.com/djgen/djgen/internal/expr"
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
	switch {
	case v.Err != nil:
		return &expr.Expr{Err: fmt.Errorf("%s: %w", key, v.Err)}
	case v.Op == expr.OpLiteral && v.Value.IsNull():
		return expr.IsNull(subject)
	}
	return expr.Compare(expr.OpEq, subject, v)
}
