package write

import (
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// storable returns e in a form that every server either stores exactly in an attribute or refuses, or nil
// if there is none. A value that a server would round or trim is swapped for one that it refuses.
func storable(e *expr.Expr, a *model.Attribute) *expr.Expr {
	from, to := e.Type, a.Type
	switch {
	case e.Nullable && !a.Nullable && to.Base == "timestamp": // MySQL may store the present for NULL
		return nil
	case from.Same(to) && from.Base == to.Base:
		return e
	case to.Kind == value.Dec && (from.Kind == value.Dec || from.Kind == value.Int):
		return storableDecimal(e, to)
	case to.Kind == value.Float && to.Bits == 64 && to.Size == 0 && from.Kind.Numeric():
		return expr.As(e, model.Float64)
	case from.Kind != to.Kind:
		return nil
	case to.Kind == value.String:
		return storableText(e, to)
	case holds(to, from):
		return e
	}
	return nil
}

// holds reports whether a server changes no value as it stores it in another type of the same kind.
func holds(to, from model.Type) bool {
	switch to.Kind {
	case value.Int:
		return to.Base != "year" // MySQL makes 2024 of 24
	case value.Float:
		return from.IsFloat32() && to.Size == 0
	case value.DateTime, value.Duration:
		return from.Scale <= to.Scale
	case value.Bytes:
		return to.Base != "binary" // MySQL pads it
	default:
		return true
	}
}

func storableDecimal(e *expr.Expr, to model.Type) *expr.Expr {
	if e = expr.As(e, model.Decimal(to.Scale)); e.Type.Scale <= to.Scale {
		return e
	}
	if to.Size-to.Scale+1+e.Type.Scale > model.MaxPrecision {
		return nil
	}
	tooLarge := expr.Number("1" + strings.Repeat("0", to.Size-to.Scale))
	return expr.If(expr.Compare(expr.OpNe, expr.Round(e, to.Scale), e), tooLarge, e)
}

func storableText(e *expr.Expr, to model.Type) *expr.Expr {
	from := e.Type
	switch {
	case to.IsEnum() && from.IsEnum() && !slices.ContainsFunc(from.Members, func(m string) bool { return !slices.Contains(to.Members, m) }):
		return e
	case to.IsEnum(), to.Base == "char": // MySQL would match a member in any case; char drops trailing spaces
		return nil
	case to.Size > 0 && from.Size > 0 && from.Size <= to.Size:
		return e
	}
	// The servers refuse text that is too long, unless the excess is spaces.
	length, most := expr.Call("char_length", e), int64(to.Size)
	if to.Size == 0 {
		length, most = expr.Call("length", e), to.MaxBytes()
	}
	return expr.If(expr.Compare(expr.OpGt, length, expr.Int(most)), expr.Call("concat", e, expr.String("x")), e)
}
