package postgres

import (
	"fmt"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// Lock lets others refer to a row that is only updated.
func (Dialect) Lock(removing bool) string {
	if removing {
		return " FOR UPDATE"
	}
	return " FOR NO KEY UPDATE"
}

// Echo goes by text, which every type writes and reads back.
func (Dialect) Echo(*catalog.StoredColumn) (read, param string) {
	return "CAST({0} AS text)", sqlgen.Same
}

// EchoRows begins with a row of NULLs, which matches nothing and gives each parameter its column's type.
func (Dialect) EchoRows(table string, columns []string) string {
	return "(VALUES (" + sqlgen.Join(columns, func(c string) string { return "(CAST(NULL AS " + table + "))." + c }) + "), {0})"
}

// DeleteRules spells out the rules that act.
func (Dialect) DeleteRules(t *catalog.StoredTable) (string, []any) {
	return "SELECT k.conname, CASE k.confdeltype WHEN 'c' THEN 'CASCADE' WHEN 'n' THEN 'SET NULL' WHEN 'd' THEN 'SET DEFAULT' END" +
		fromTables + joinForeignKeys + " WHERE n.nspname = $1 AND t.relname = $2", []any{t.Database, t.Stored}
}

// Store lets the table's own row type read an enum, whose type text is not assigned to,
// and a duration, which a column of type time would take modulo a day.
func (d Dialect) Store(table string, a *model.Attribute) string {
	if a.Type.Kind == value.DateTime && a.Type.Scale < model.DateTime.Scale {
		// DataJoint's columns keep microseconds whatever their definition says, and ours would round them away.
		return fmt.Sprintf("CASE WHEN {0} <> CAST({0} AS timestamp(%d)) THEN CAST('inexact ' || {0} AS timestamp) ELSE {0} END", a.Type.Scale)
	}
	if !a.Type.IsEnum() && a.Type.Kind != value.Duration {
		return sqlgen.Same
	}
	return "(jsonb_populate_record(CAST(NULL AS " + table + "), jsonb_build_object(" + quoteText(a.Name) + ", {0})))." + d.Quote(a.Name)
}
