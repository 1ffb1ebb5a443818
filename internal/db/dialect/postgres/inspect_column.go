package postgres

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// nativeTypes spells the server's types as definitions do: with their numbers, and where they have none.
var nativeTypes = map[string]struct{ sized, bare string }{
	"smallint": {"", "smallint"}, "integer": {"", "int"}, "bigint": {"", "bigint"},
	"real": {"", "float"}, "double precision": {"", "double"}, "numeric": {"decimal", "decimal(65,30)"},
	"boolean": {"", "boolean"}, "character": {"char", ""}, "character varying": {"varchar", "longtext"}, "text": {"", "longtext"},
	"bytea": {"", "longblob"}, "uuid": {"", "uuid"}, "json": {"", "json"}, "jsonb": {"", "json"}, "date": {"", "date"},
	"timestamp without time zone": {"datetime", "datetime(6)"}, "time without time zone": {"time", "time(6)"}, "interval": {"time", "time(6)"},
}

// plainType reads a column's type, and narrows it if its condition is one that check writes.
func plainType(native, condition string) (t model.Type, checked bool) {
	spelling := nativeTypes[native].bare
	if open, end := strings.IndexByte(native, '('), strings.IndexByte(native, ')'); 0 < open && open < end {
		spelling = nativeTypes[native[:open]+native[end+1:]].sized + native[open:end+1]
	}
	t = catalog.TypeNamed(spelling)
	if condition == "" || t.Kind == value.Null {
		return t, false
	}
	found := termsOf(condition)
	for _, spelling := range narrower(t, found.constants) {
		candidate := catalog.TypeNamed(spelling)
		if candidate.Kind != value.Null && found.equal(termsOf(check(`"c"`, candidate))) &&
			(t.Kind != value.Int || integerType(candidate, false) == native) {
			return candidate, true
		}
	}
	return t, false
}

// narrower spells the types that a column of type t may stand for, given the constants of its condition.
func narrower(t model.Type, constants []string) []string {
	if len(constants) == 0 {
		return nil
	}
	switch first := constants[0]; t.Kind {
	case value.Int:
		return []string{"tinyint", "tinyint unsigned", "smallint unsigned", "mediumint", "mediumint unsigned", "int unsigned", "year"}
	case value.Dec:
		if t.Size == 20 && t.Scale == 0 && first == "0" {
			return []string{"bigint unsigned"}
		}
		return []string{t.Declared, t.Declared + " unsigned"}
	case value.Float: // of float(M,D) the condition tells only M-D, so allow the most decimals
		sized := fmt.Sprintf("%s(%d,%d)", t.Declared, len(first)-1+model.MaxScale, model.MaxScale)
		return []string{t.Declared, t.Declared + " unsigned", sized, sized + " unsigned"}
	case value.String:
		if t.Size == 0 {
			return []string{"tinytext", "text", "mediumtext", enumOf(constants).Declared}
		}
	case value.Bytes:
		return []string{"tinyblob", "blob", "mediumblob", "binary(" + first + ")", "varbinary(" + first + ")"}
	case value.DateTime:
		return []string{t.Declared, fmt.Sprintf("timestamp(%d)", t.Scale)}
	default:
	}
	return []string{t.Declared}
}

func enumOf(members []string) model.Type {
	return catalog.TypeNamed("enum(" + sqlgen.Join(members, model.Quote) + ")")
}

// terms are what is left of a condition, however the server has rewritten it.
type terms struct {
	constants   []string
	comparisons string
}

func (t terms) equal(u terms) bool {
	return t.comparisons == u.comparisons && slices.Equal(t.constants, u.constants)
}

// operators gives the comparisons into which the server turns a word.
var operators = map[string]string{"BETWEEN": ">=<=", "IN": "=", "OR": "|", "NOT": "!"}

func termsOf(text string) (t terms) {
	for text != "" {
		length := max(1, len(text)-len(strings.TrimLeft(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789.-")))
		switch word, c := text[:length], text[0]; {
		case c == '"':
			length = min(len(text), strings.IndexByte(text[1:], '"')+2)
		case c == '\'' || strings.HasPrefix(text, "E'"):
			var inside string
			inside, length = unquote(text)
			t.constants = append(t.constants, strings.TrimSuffix(inside, " 00:00:00"))
		case c == '-' || '0' <= c && c <= '9':
			if d, err := value.ParseDecimal(word); err == nil {
				t.constants = append(t.constants, d.String())
			}
		case c == '<' || c == '=' || c == '>':
			t.comparisons += word
		default:
			t.comparisons += operators[word]
		}
		text = text[length:]
	}
	return t
}

// unquote reads the string constant that text begins with.
func unquote(text string) (inside string, length int) {
	escaped := text[0] == 'E'
	var b strings.Builder
	for i := strings.IndexByte(text, '\'') + 1; i < len(text); i++ {
		if c := text[i]; c == '\'' || c == '\\' && escaped {
			if i++; i == len(text) || c == '\'' && text[i] != c {
				return b.String(), i
			}
		}
		b.WriteByte(text[i])
	}
	return b.String(), len(text)
}

// readDefault reads an expression as the server prints it, such as 'a'::text or (1)::numeric.
func readDefault(t model.Type, expression string) catalog.Default {
	text := strings.TrimLeft(expression, "(")
	end := strings.IndexAny(text+")", ":)")
	constant := text[:end]
	_, notNumber := strconv.ParseFloat(constant, 64)
	isConstant := notNumber == nil || constant == "true" || constant == "false"
	if strings.HasPrefix(text, "'") || strings.HasPrefix(text, "E'") {
		constant, end = unquote(text)
		isConstant = true
	}
	switch onlyCasts := !strings.ContainsAny(text[end:], "'+-*/|%<=>"); {
	case expression == "", constant == "NULL" && !isConstant && onlyCasts:
		return catalog.Default{}
	case isConstant && onlyCasts && t.Kind == value.Bytes:
		return catalog.Default{Kind: catalog.LiteralDefault, Text: "0x" + strings.TrimPrefix(constant, `\x`)}
	case isConstant && onlyCasts:
		return catalog.Default{Kind: catalog.LiteralDefault, Text: constant}
	case t.Kind == value.DateTime && isNow(expression):
		return catalog.Default{Kind: catalog.NowDefault}
	}
	return catalog.Default{Kind: catalog.ExpressionDefault, Text: expression}
}

func isNow(expression string) bool {
	name := strings.TrimRight(expression, "(0123456)")
	for _, wrapper := range [...]string{"date_trunc('second'::text, ", "timezone('UTC'::text, "} {
		name = strings.TrimPrefix(name, wrapper)
	}
	return slices.Contains([]string{"CURRENT_TIMESTAMP", "LOCALTIMESTAMP", "now", "statement_timestamp"}, name)
}

// onlyOurs are the types that DataJoint cannot declare here, so their columns always have a CHECK.
var onlyOurs = []string{"year", "mediumint", "tinytext", "mediumtext", "tinyblob", "blob", "mediumblob", "binary", "varbinary"}

// Holds reports whether a column has a type that we or DataJoint would give it.
func (Dialect) Holds(c *catalog.StoredColumn, a *model.Attribute) bool {
	plain, t := c.Plain, a.Type
	switch {
	case plain.Kind == value.Null, plain.IsEnum() != t.IsEnum():
		return false
	case t.IsEnum(): // enums that differ only in order share a type
		return catalog.SameSet(plain.Members, t.Members)
	case columnType(&model.Attribute{Type: plain}) == columnType(&model.Attribute{Type: t}):
		return check("c", plain) == check("c", t) || !c.Checked && !slices.Contains(onlyOurs, t.Base)
	}
	return !c.Checked && plain.Kind == t.Kind && passedThrough(c, a)
}

// passedThrough knows the words that DataJoint hands to the server as they are, which mean something else than to MySQL.
func passedThrough(c *catalog.StoredColumn, a *model.Attribute) bool {
	switch t := a.Type; t.Kind {
	case value.Int: // serial
		return c.Native == "integer" && t.IsUint64() && a.Origin.AutoIncrement
	case value.Float: // float is double precision, and real is single
		return !t.Marked && c.Mark == ""
	case value.Dec, value.DateTime, value.Duration: // with no precision, they hold any
		return !strings.Contains(c.Native, "(")
	default:
		return false
	}
}
