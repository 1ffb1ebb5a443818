// Package entschema describes the table Reading to ent.
package entschema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/field"
)

// Reading is bench.Reading.
type Reading struct{ ent.Schema }

// Annotations names the table.
func (Reading) Annotations() []schema.Annotation {
	return []schema.Annotation{entsql.Annotation{Table: "reading"}}
}

// Fields lists the columns.
func (Reading) Fields() []ent.Field {
	return []ent.Field{
		field.Int64("id"),
		field.Int32("probe"),
		field.Int16("channel"),
		field.String("tag").StorageKey("label"), // ent has a Label of its own
		field.Enum("kind").Values("spike", "field", "noise"),
		field.Float("gain"),
		field.Float("depth").Optional().Nillable(),
		field.Time("taken"),
	}
}
