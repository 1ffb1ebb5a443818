package mysql

import (
	"fmt"
	"strings"

	driver "github.com/go-sql-driver/mysql"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/query/sqlgen"
)

// guard makes a statement fail where the server would give a wrong result. An expression has only one
// way to fail in every SQL mode, which is to overflow. The server's message quotes the sum, and so names the guard.
type guard string

const (
	otherKey guard = "18446744073709551615 + "
	tooLong  guard = "18446744073709551614 + "
)

var (
	errOtherKey = fmt.Errorf("%w in a unique index", engine.ErrDuplicate)
	errTooLong  = fmt.Errorf("%w: a computed string is longer than the server's max_allowed_packet, or than 100 MB", engine.ErrInvalidValue)
)

// when is an expression that fails where a condition is true, and is NULL elsewhere.
func (g guard) when(condition string) string {
	return "(" + string(g) + "NULLIF(2 * (" + condition + "), 0))"
}

// trippedGuard returns what the guard means that caused an error, or nil.
func trippedGuard(e *driver.MySQLError, statement string) error {
	tripped := func(g guard) bool {
		return e.Number == 1690 && strings.Contains(e.Message, string(g)) && strings.Contains(statement, string(g)+"NULLIF")
	}
	switch {
	case tripped(otherKey):
		return errOtherKey
	case tripped(tooLong):
		return errTooLong
	}
	return nil
}

// neverNull guards a function that is NULL only for a NULL argument, or else for a result beyond max_allowed_packet.
func neverNull(e *expr.Expr, template string) string {
	const smallestPacket = 1 << 20 // that servers have
	if longest(e) < smallestPacket || e.IsConstant() {
		return template
	}
	return "COALESCE(" + template + ", " + tooLong.when(sqlgen.Args(0, len(e.Args), " IS NOT NULL AND ")+" IS NOT NULL") + ")"
}

// neverCut guards a GROUP_CONCAT, which the server cuts short with only a warning.
func neverCut(groupConcat, length string) string {
	const widestCharacter = 4 // the cut falls between two
	limit := fmt.Sprintf("LEAST(@@max_allowed_packet, %d) - %d", longestGroup, widestCharacter)
	return "IF(" + tooLong.when(length+" >= "+limit) + " IS NULL, " + groupConcat + ", NULL)"
}

// longest bounds the bytes of an expression as text.
func longest(e *expr.Expr) float64 {
	const unbounded, widestCharacter, longestScalar = 1 << 32, 4, 400
	switch {
	case e.Op == expr.OpLiteral:
		return float64(len(e.Value.String()))
	case e.Op == expr.OpConcat:
		sum := 0.0
		for _, arg := range e.Args {
			sum += longest(arg)
		}
		return sum
	case e.Op == expr.OpReplace:
		return longest(e.Args[0]) * max(longest(e.Args[2]), 1)
	case e.Op == expr.OpCast:
		return longest(e.Args[0]) * 2 // bytes become hexadecimal
	case e.Type.Kind != value.String && e.Type.Kind != value.Bytes && e.Type.Kind != value.JSON, e.Type.IsEnum():
		return longestScalar * widestCharacter
	case e.Op == expr.OpColumn && e.Type.Size > 0:
		return float64(e.Type.Size) * widestCharacter
	case e.Op == expr.OpColumn && e.Type.MaxBytes() > 0:
		return float64(e.Type.MaxBytes()) * widestCharacter
	}
	return unbounded
}
