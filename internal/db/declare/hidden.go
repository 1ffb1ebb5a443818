package declare

import (
	"fmt"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
)

// Companion returns the hidden table that a table's DataJoint needs in its schema, and the rows that it needs there.
func Companion(db *engine.DB, t *model.Table) (hidden *model.Table, rows []map[string]value.Value) {
	if t.DataJoint == model.DataJoint014 {
		return logTable(db, t), nil
	}
	return lineageTable(t), Lineage(db, t)
}

// logTable is where DataJoint 0.14 notes each delete. It would declare the table
// inside the delete's transaction, which it refuses to do, so it cannot delete without one.
func logTable(db *engine.DB, beside *model.Table) *model.Table {
	const text = `id : int unsigned auto_increment # event order id
		---
		timestamp = CURRENT_TIMESTAMP : timestamp # event timestamp
		version : varchar(12) # datajoint version
		user : varchar(255) # user@host
		host = '' : varchar(255) # system hostname
		event = '' : varchar(255) # event message`
	// The text is constant and sound, and no definition could give the name.
	t, _ := definition.Restore(definition.Draft{Schema: beside.Schema, Name: "Log", DataJoint: model.DataJoint014, Text: diag.Text{Value: text}})
	t.Name, t.Unprefixed, t.Comment = "~log", beside.Unprefixed, "event logging table for `"+db.DatabaseOf(beside)+"`"
	return t
}

// lineageTable is where DataJoint for Python looks up the origin of attributes.
func lineageTable(beside *model.Table) *model.Table {
	t := &model.Table{Schema: beside.Schema, Unprefixed: beside.Unprefixed, Name: "~lineage"}
	add := func(name string, size int, key bool, comment string) {
		a := &model.Attribute{Name: name, Key: key, Comment: comment, Table: t}
		a.Origin, a.Type = a, model.Type{Kind: value.String, Base: "varchar", Size: size, Declared: fmt.Sprintf("varchar(%d)", size)}
		t.Attributes = append(t.Attributes, a)
	}
	add("table_name", 64, true, "table name within the schema")
	add("attribute_name", 64, true, "attribute name")
	add("lineage", 255, false, "origin: schema.table.attribute")
	return t
}

// Lineage returns the rows of ~lineage for a table's key and inherited attributes.
func Lineage(db *engine.DB, t *model.Table) []map[string]value.Value {
	var rows []map[string]value.Value
	for _, a := range t.Attributes {
		if origin := a.Origin; a.Key || origin != a {
			rows = append(rows, map[string]value.Value{
				"table_name":     value.OfString(t.StoredName()),
				"attribute_name": value.OfString(a.Name),
				"lineage":        value.OfString(db.DatabaseOf(origin.Table) + "." + origin.Table.StoredName() + "." + origin.Name),
			})
		}
	}
	return rows
}
