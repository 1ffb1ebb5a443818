package mysql

import (
	"fmt"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// Param types what the driver sends as a string. A decimal would otherwise be compared as a float.
func (d Dialect) Param(t model.Type) string {
	switch t.Kind {
	case value.Bool, value.Int, value.Float, value.String:
		return d.plainParam(t)
	case value.Dec:
		return fmt.Sprintf("CAST({0} AS DECIMAL(65,%d))", t.Scale)
	case value.Day:
		return "CAST({0} AS DATE)"
	case value.DateTime:
		return "CAST({0} AS DATETIME(6))"
	case value.Duration:
		return "CAST(CONCAT({0}) AS TIME(6))" // MySQL would take a bare parameter for a datetime, and make it NULL
	case value.Bytes, value.UUID:
		return "CAST({0} AS BINARY)"
	default:
		return sqlgen.Same
	}
}

// plainParam types what MariaDB takes as it is sent. MySQL gives a parameter the type of whatever stands
// beside it, or else a float, and converts the value to that. Before version 8 it forgets that one is unsigned.
func (d Dialect) plainParam(t model.Type) string {
	switch {
	case d.Server.mayBeMariaDB():
		return sqlgen.Same
	case t.Kind == value.String && !d.Server.has(nestedConcat):
		return sqlgen.Same
	case t.Kind == value.String:
		return "CONCAT({0})" // unlike a CAST, it yields to the collation of a column
	case t.Kind == value.Float:
		return "(" + toDouble + ")"
	case t.IsUint64():
		return "CAST({0} AS UNSIGNED)"
	}
	return "CAST({0} AS SIGNED)"
}

// null types a NULL, or is empty where Param does so.
func (d Dialect) null(t model.Type) string {
	mysql := !d.Server.mayBeMariaDB()
	switch {
	case mysql && t.Kind == value.String:
		return "CONCAT({0}, '')" // alone it would be bytes, which no REGEXP takes
	case mysql && t.IsUint64():
		return "" // a signed one would make its side of a union signed
	case t.Kind == value.Int:
		return "CAST({0} AS SIGNED)" // a bare NULL would make arithmetic a float
	}
	return ""
}

// jsonText spells equal JSON alike on MySQL, whose IN does not know the type.
const jsonText = "CAST(JSON_EXTRACT({0}, '$') AS BINARY)"

// Listed gives both sides of an IN one type.
func (d Dialect) Listed(t model.Type) (subject, constant string) {
	switch {
	case d.Server.mayBeMariaDB():
	case t.Kind == value.Duration:
		return "CAST({0} AS TIME(6))", d.Param(t) // MySQL compares them as text
	case t.Kind == value.String:
		return sqlgen.Same, sqlgen.Same // so that text which the column cannot hold is refused before any row is sent
	case t.Kind == value.JSON:
		return jsonText, jsonText
	}
	return sqlgen.Same, d.Param(t)
}
