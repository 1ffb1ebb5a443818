package main

import (
	"fmt"
	"strings"
)

// column is one type as each generator is told of it.
type column struct{ name, definition, sql, ent string }

// columns are the attributes of every table in a wide schema, besides its key and its foreign keys.
var columns = []column{
	{"label", "varchar(64)", "varchar(64) NOT NULL", `String("%s")`},
	{"amount", "int32", "int NOT NULL", `Int32("%s")`},
	{"channel", "int16", "smallint NOT NULL", `Int16("%s")`},
	{"gain", "float64", "double NOT NULL", `Float("%s")`},
	{"depth", "= null : float64", "double", `Float("%s").Optional().Nillable()`},
	{"passed", "bool", "boolean NOT NULL", `Bool("%s")`},
	{"taken", "datetime(6)", "datetime(6) NOT NULL", `Time("%s")`},
	{"kind", "enum('spike', 'field', 'noise')", "enum('spike', 'field', 'noise') NOT NULL", `Enum("%s").Values("spike", "field", "noise")`},
	{"note", "= null : varchar(255)", "varchar(255)", `String("%s").Optional().Nillable()`},
}

// parents gives every table but the first a parent, and every other one a second.
func parents(table int) []int {
	switch {
	case table == 0:
		return nil
	case table%2 == 0:
		return []int{table - 1, table/2 - 1}
	}
	return []int{table - 1}
}

// wideSchema is djgen's file for n tables of 10 attributes of their own.
func wideSchema(n int) string {
	var b strings.Builder
	b.WriteString("schema: wide\ntables:\n")
	for t := range n {
		fmt.Fprintf(&b, "  Table%d:\n    definition: |\n      table%[1]d_id : int64\n      ---\n", t)
		for _, p := range parents(t) {
			fmt.Fprintf(&b, "      -> Table%d\n", p)
		}
		for _, c := range columns {
			if !strings.Contains(c.definition, ":") {
				c.definition = ": " + c.definition
			}
			fmt.Fprintf(&b, "      %s%d %s\n", c.name, t, c.definition)
		}
	}
	return b.String()
}

// wideSQL is sqlc's file for the same tables. It generates only the queries that it is given: here four for each.
func wideSQL(n int) string {
	var tables, queries strings.Builder
	for t := range n {
		key := fmt.Sprintf("table%d_id", t)
		names := []string{key}
		fmt.Fprintf(&tables, "CREATE TABLE table%d (%s bigint NOT NULL PRIMARY KEY", t, key)
		for _, p := range parents(t) {
			names = append(names, fmt.Sprintf("table%d_id", p))
			fmt.Fprintf(&tables, ", table%d_id bigint NOT NULL, FOREIGN KEY (table%[1]d_id) REFERENCES table%[1]d (table%[1]d_id)", p)
		}
		for _, c := range columns {
			names = append(names, fmt.Sprint(c.name, t))
			fmt.Fprintf(&tables, ", %s%d %s", c.name, t, c.sql)
		}
		tables.WriteString(");\n")
		fmt.Fprintf(&queries, `
-- name: Get%[1]d :one
SELECT * FROM table%[1]d WHERE %[2]s = ?;
-- name: List%[1]d :many
SELECT * FROM table%[1]d;
-- name: Insert%[1]d :exec
INSERT INTO table%[1]d (%[3]s) VALUES (?%[4]s);
-- name: Delete%[1]d :exec
DELETE FROM table%[1]d WHERE %[2]s = ?;
`, t, key, strings.Join(names, ", "), strings.Repeat(", ?", len(names)-1))
	}
	return tables.String() + queries.String()
}

// wideEnt is ent's package for the same tables.
func wideEnt(n int) string {
	var b strings.Builder
	b.WriteString("package schema\n\nimport (\n\"entgo.io/ent\"\n\"entgo.io/ent/schema/edge\"\n\"entgo.io/ent/schema/field\"\n)\n")
	for t := range n {
		fmt.Fprintf(&b, "\ntype Table%d struct{ ent.Schema }\n\nfunc (Table%[1]d) Fields() []ent.Field {\nreturn []ent.Field{\nfield.Int64(\"id\"),\n", t)
		for _, c := range columns {
			fmt.Fprintf(&b, "field."+c.ent+",\n", fmt.Sprint(c.name, t))
		}
		fmt.Fprintf(&b, "}\n}\n\nfunc (Table%d) Edges() []ent.Edge {\nreturn []ent.Edge{\n", t)
		for _, p := range parents(t) {
			fmt.Fprintf(&b, "edge.To(\"table%d\", Table%[1]d.Type).Unique().Required(),\n", p)
		}
		b.WriteString("}\n}\n")
	}
	return b.String()
}
