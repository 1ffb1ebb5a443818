package mysql

import (
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/schema/model"
)

// plainType reads a column's type, which definitions spell as MySQL does.
func plainType(native string) model.Type {
	if native == "tinyint(1)" {
		native = "boolean"
	}
	if !strings.HasPrefix(native, "enum") { // MariaDB adds remarks, as in datetime /* mariadb-5.3 */
		native, _, _ = strings.Cut(native, " /*")
	}
	if native == "uuid" { // MariaDB's own type, which is no binary(16)
		return model.Type{}
	}
	return catalog.TypeNamed(native)
}

// Holds reports whether a column has a type that we or DataJoint would give it.
func (Dialect) Holds(c *catalog.StoredColumn, a *model.Attribute) bool {
	if c.Native == "longtext" && (a.Type.Kind == value.JSON || a.Type.Base == "longtext") {
		return true // MariaDB has one type for both
	}
	return c.Plain.Kind != value.Null && storedAs(c.Plain) == storedAs(a.Type)
}

// storedAs spells a type without what the catalog may lose: the width
// that tells a bool from a tinyint, and the characters that utf8mb3 lacks.
func storedAs(t model.Type) string {
	if t.Kind == value.Bool {
		return t.Base
	}
	return strings.Map(func(r rune) rune {
		if r > 0xffff {
			return '?'
		}
		return r
	}, columnType(t))
}

// expressionDefault reads a default that is written in SQL, as all of MariaDB's are.
func expressionDefault(t model.Type, text string) catalog.Default {
	lower := strings.ToLower(text)
	inside, length := model.Unquote(text)
	_, notNumber := strconv.ParseFloat(text, 64)
	switch {
	case lower == "null":
		return catalog.Default{}
	case isNow(lower):
		return catalog.Default{Kind: catalog.NowDefault}
	case length > 0 && length == len(text):
		return literalDefault(t, inside)
	case notNumber == nil, strings.HasPrefix(lower, "0x") && t.Kind == value.Bytes:
		return catalog.Default{Kind: catalog.LiteralDefault, Text: text}
	case strings.HasPrefix(lower, "x'") && strings.Count(text, "'") == 2 && strings.HasSuffix(text, "'"):
		return catalog.Default{Kind: catalog.LiteralDefault, Text: "0x" + strings.Trim(text[1:], "'")}
	}
	return catalog.Default{Kind: catalog.ExpressionDefault, Text: text}
}

// mysqlDefault reads a default of MySQL, which gives a literal bare, binary data
// in hexadecimal, and an expression with its quotes escaped: _utf8mb4\'text\'.
func mysqlDefault(t model.Type, text string, expression bool) catalog.Default {
	switch {
	case expression:
		if unescaped, length := model.Unquote("'" + text + "'"); length == len(text)+2 {
			text = unescaped
		}
		if quote := strings.IndexByte(text, '\''); quote > 0 && text[0] == '_' {
			text = text[quote:]
		}
		return expressionDefault(t, text)
	case t.Kind == value.DateTime && isNow(strings.ToLower(text)):
		return catalog.Default{Kind: catalog.NowDefault}
	case t.Kind == value.Bytes && strings.HasPrefix(text, "0x"):
		return catalog.Default{Kind: catalog.LiteralDefault, Text: text}
	}
	return literalDefault(t, text)
}

func literalDefault(t model.Type, text string) catalog.Default {
	if t.Kind == value.Bytes {
		text = value.OfBytes(text).String()
	}
	return catalog.Default{Kind: catalog.LiteralDefault, Text: text}
}

func isNow(lower string) bool {
	name := strings.TrimRight(lower, "(0123456)")
	return name == "current_timestamp" || name == "now"
}
