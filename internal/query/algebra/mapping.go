package algebra

import (
	"fmt"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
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
	if v.Err != nil && !expr.IsForeign(v.Value) {
		return &expr.Expr{Err: fmt.Errorf("%s: %w", key, v.Err)}
	}
	if name == key {
		return Equals(h[i].Expr(), v)
	}
	path, typeName, cast := strings.Cut(key[len(name):], ":")
	subject := expr.JSONPath(h[i].Expr(), path)
	switch {
	case cast:
		return Equals(castPath(subject, typeName), v)
	case v.Type.Kind == value.String && !v.Nullable:
		return equalsText(subject, v)
	case v.Type.Kind.Numeric() && !v.Nullable:
		return equalsNumber(subject, v)
	}
	return Equals(subject, v)
}

// equalsText compares the value at a path with a string. As in DataJoint for Python, '5' also finds the number 5.
func equalsText(path, text *expr.Expr) *expr.Expr {
	number := expr.Number(text.Value.Raw())
	if text.Op != expr.OpLiteral {
		number = expr.Cast(text, model.Widest(value.Dec))
	}
	if number.Err != nil {
		return Equals(path, text)
	}
	return expr.Or(Equals(path, text), Equals(path, number))
}

// equalsNumber is the reverse of equalsText: 5 also finds the string "5".
func equalsNumber(path, number *expr.Expr) *expr.Expr {
	t := model.Widest(value.Dec)
	if number.Type.Kind == value.Float {
		t = model.Float64
	}
	return expr.Or(Equals(path, number), Equals(expr.Cast(expr.Text(path), t), number))
}

// CastPath reads DataJoint's spelling of a JSON path with a type, such as params.rate:int, and reports whether text is one.
func (s Scope) CastPath(text string) (*expr.Expr, bool) {
	key, typeName, cast := strings.Cut(text, ":")
	name := MappingAttribute(key)
	if _, isPath := expr.PathSteps(key[len(name):]); !cast || !isPath || !expr.IsName(name) {
		return nil, false
	}
	return castPath(expr.JSONPath(s.Column(name, false), key[len(name):]), typeName), true
}

// castPath reads the value at a path as one of the types that MySQL's JSON_VALUE returns. A string that spells a number is one.
func castPath(path *expr.Expr, typeName string) *expr.Expr {
	t, _, err := model.ParseType(typeName)
	switch strings.ToLower(strings.TrimSpace(typeName)) {
	case "signed":
		t, err = model.Int64, nil
	case "unsigned":
		t, err = model.Uint64, nil
	case "char":
		t, err = model.Text, nil
	}
	switch {
	case err != nil:
		return expr.Errorf("%s is not a type for a JSON path, such as int, double, decimal(5,2), char or date", diag.Quote(typeName))
	case t.Kind == value.JSON:
		return path
	case t.Kind.Numeric():
		return expr.Coalesce(expr.Cast(path, t), expr.Cast(expr.Text(path), t))
	case t.Kind == value.String:
		return expr.Coalesce(expr.Text(path), expr.Text(expr.As(path, model.Float64)))
	}
	return expr.Cast(path, t)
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
