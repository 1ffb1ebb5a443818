package migrate

import (
	"fmt"
	"math"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/schema/model"
)

// speller writes expressions. In all of them, x is an expression that needs no brackets.
type speller interface {
	// literal writes a value of a type, or NULL, as convert gives them.
	literal(v value.Value, t model.Type) string
	// convert gives the value that x has in a convertible type, or in its own.
	convert(x string, from, to model.Type) string
	// misfit is the condition that converting x, which is not NULL, would change it or fail.
	misfit(x string, from, to model.Type) string
	// assign readies what convert or literal gives to be stored in a column.
	assign(c *column, x string) string
	// show gives a value as text for a message.
	show(x string, t model.Type) string
	concat(parts ...string) string
}

// text writes a string.
func (p *planner) text(s string) string {
	return p.backend.literal(value.OfString(s), model.Type{})
}

// storedType returns the type whose values a column can hold. A mark says less than the column does, except of what the bytes mean.
func storedType(c *catalog.StoredColumn) model.Type {
	switch {
	case c.Type.Kind == value.UUID:
		return c.Type
	case c.IsLooseBool():
		return catalog.TypeNamed("tinyint")
	}
	return c.Plain
}

func isNumber(t model.Type) bool { return t.Kind.Numeric() || t.Kind == value.Bool }
func isMoment(t model.Type) bool { return t.Kind == value.Day || t.Kind == value.DateTime }

// hasOneText reports whether each value of a type is written in one way, on all engines.
func hasOneText(t model.Type) bool { return t.Kind == value.Int || t.Kind == value.Day }

// isFreeText leaves out enums, between which and numbers MySQL converts by position.
func isFreeText(t model.Type) bool { return t.Kind == value.String && !t.IsEnum() }

// convertible reports whether the values of one type mean something in another.
func convertible(from, to model.Type) bool {
	if from.Store != to.Store {
		return false
	}
	return from.Kind == to.Kind || isNumber(from) && isNumber(to) || isMoment(from) && isMoment(to) ||
		hasOneText(from) && isFreeText(to) || isFreeText(from) && hasOneText(to)
}

// widens reports whether it is plain that a type holds every value of another.
func widens(from, to model.Type) bool {
	if from.Kind != to.Kind {
		return false
	}
	switch {
	case to.Kind == value.Int:
		least, greatest := from.IntRange()
		toLeast, toGreatest := to.IntRange()
		return toLeast <= least && greatest <= toGreatest
	case to.IsEnum():
		return from.IsEnum() && contains(to.Members, from.Members)
	case to.Base == "varchar", to.Base == "varbinary":
		return 0 < from.Size && from.Size <= to.Size
	case to.MaxBytes() > 0:
		const longestCharacter = 4
		return !from.IsEnum() && max(from.MaxBytes(), longestCharacter*int64(from.Size)) <= to.MaxBytes()
	}
	return to.Kind == value.JSON || to.Kind == value.UUID
}

// ref names a stored column.
func (p *planner) ref(t *table, stored string) string { return t.stored.Quoted + "." + p.quote(stored) }

// value gives what a column will hold, for a row of its table as that is stored.
func (p *planner) value(c *column) string {
	var choices []string
	if c.stored != nil {
		choices = append(choices, p.converted(c, p.ref(c.table, c.stored.Name)))
	}
	for _, s := range c.sources {
		choices = append(choices, "(SELECT "+p.value(s.parent)+" FROM "+s.parent.table.stored.Quoted+" WHERE "+p.joined(c.table, s)+")")
	}
	switch {
	case c.takesNow():
		return p.db.Dialect().(write.Dialect).Now(c.want.Type)
	case !c.fill.IsNull() || len(choices) == 0:
		choices = append(choices, p.backend.literal(c.fill, c.want.Type))
	}
	if len(choices) == 1 {
		return choices[0]
	}
	return "coalesce(" + strings.Join(choices, ", ") + ")"
}

// joined is the condition that a row of a source's table is the parent of a row of t.
func (p *planner) joined(t *table, s source) string {
	pairs := make([]string, len(s.via.Columns))
	for i, name := range s.via.Columns {
		pairs[i] = p.ref(s.parent.table, s.via.ParentColumns[i]) + " = " + p.ref(t, name)
	}
	return allOf(pairs)
}

// converted gives a stored value in a column's new type.
func (p *planner) converted(c *column, x string) string {
	from, to := storedType(c.stored), c.want.Type
	switch {
	case !c.retyped:
		from = to
	case !convertible(from, to): // a check wants it to hold only NULL
		return p.backend.literal(value.Value{}, to)
	}
	return p.backend.convert(x, from, to)
}

// The rest is what the engines share. A float is a double in all of them.

// exactMisfit is for an integer or a decimal that becomes another, where the engine has decimals.
func exactMisfit(x string, to model.Type) string {
	return fmt.Sprintf("%s OR %s <> round(%[2]s, %d)", outOfRange(x, to), x, to.Scale)
}

func outOfRange(x string, to model.Type) string {
	if to.Kind == value.Bool {
		return x + " NOT BETWEEN 0 AND 1"
	}
	if to.Kind == value.Int {
		least, greatest := to.IntRange()
		return fmt.Sprintf("%s NOT BETWEEN %d AND %d", x, least, greatest)
	}
	var bound string
	switch {
	case to.Size > 0:
		bound = "1" + strings.Repeat("0", to.Size-to.Scale)
	case to.IsFloat32():
		bound = "3.4028235e38"
	}
	conditions := []string{"1 = 0"}
	if bound != "" {
		conditions[0] = fmt.Sprintf("%s >= %s OR %[1]s <= -%[2]s", x, bound)
	}
	if to.Unsigned {
		conditions = append(conditions, x+" < 0")
	}
	return strings.Join(conditions, " OR ")
}

// toFloat32 rounds a double to 24 bits by Veltkamp's splitting, since not every engine can cast to a single.
func toFloat32(x string) string {
	const split = "536870913e0" // 2^29 + 1
	return fmt.Sprintf("(%s * %s - (%[1]s * %[2]s - %[1]s))", x, split)
}

// sureDigits is how many significant digits a float type gives back, whatever they are.
func sureDigits(t model.Type) int {
	if t.IsFloat32() {
		return 6
	}
	return 15
}

// floatMisfit is for a float, as a double, that becomes another number.
// It takes a float to be the decimal that it prints as, so 0.1 fits decimal(2,1).
func floatMisfit(x string, from, to model.Type) string {
	var inexact string
	switch to.Kind {
	case value.Float:
		if !to.IsFloat32() || from.IsFloat32() {
			return outOfRange(x, to)
		}
		const leastNormal = "1.1754943508222875e-38"
		inexact = fmt.Sprintf("%s <> 0 AND abs(%[1]s) < %s OR %[1]s <> %[3]s", x, leastNormal, toFloat32(x))
	case value.Dec:
		scaled := fmt.Sprintf("%s * 1e%d", x, to.Scale)
		back := fmt.Sprintf("(round(%s) / 1e%d)", scaled, to.Scale)
		if from.IsFloat32() {
			back = toFloat32(back)
		}
		inexact = fmt.Sprintf("abs(%s) >= 1e%d OR %s <> %s", scaled, sureDigits(from), x, back)
	default:
		inexact = fmt.Sprintf("abs(%s) > %d OR %[1]s <> round(%[1]s)", x, int64(1)<<53)
	}
	// The order matters: the second test could overflow on what the first has found.
	return fmt.Sprintf("CASE WHEN %s THEN 1 WHEN %s THEN 1 ELSE 0 END = 1", outOfRange(x, to), inexact)
}

// toFloatMisfit is for an exact number that becomes a float. Digits are its significant ones, as text.
func toFloatMisfit(x, digits string, from, to model.Type) string {
	if from.Kind == value.Dec {
		return fmt.Sprintf("%s OR length(%s) > %d", outOfRange(x, to), digits, sureDigits(to))
	}
	exact := int64(1) << 53
	if to.IsFloat32() {
		exact = 1 << 24
	}
	return fmt.Sprintf("%s OR %s NOT BETWEEN -%d AND %[3]d", outOfRange(x, to), x, exact)
}

// bareDigits takes the sign and the point out of a number's text.
func bareDigits(text string) string { return "replace(replace(" + text + ", '-', ''), '.', '')" }

// secondsUnit is the number of microseconds of which a value of a type is a multiple.
func secondsUnit(t model.Type) int { return int(math.Pow10(6 - t.Scale)) }

// lengthMisfit is for text or bytes, where the engine has the standard's functions.
func lengthMisfit(x string, to model.Type) string {
	switch {
	case to.MaxBytes() > 0:
		return fmt.Sprintf("octet_length(%s) > %d", x, to.MaxBytes())
	case to.Base == "binary":
		return fmt.Sprintf("octet_length(%s) <> %d", x, to.Size)
	case to.Base == "char": // which drops trailing spaces
		return fmt.Sprintf("char_length(%s) > %d OR %[1]s LIKE '%% '", x, to.Size)
	case to.Kind == value.Bytes:
		return fmt.Sprintf("octet_length(%s) > %d", x, to.Size)
	}
	return fmt.Sprintf("char_length(%s) > %d", x, to.Size)
}
