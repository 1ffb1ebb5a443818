package schemaparse

import (
	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
)

// The model of a pipeline, which the generator and the runtime share. Treat it as read-only.
type (
	// Pipeline is all the Schemas of a project. Its method Tables lists the tables, each after its parents.
	Pipeline = model.Pipeline
	// Schema has a Name, Tables, named Queries, and Collections or nil.
	Schema = model.Schema
	// Table has a Schema and a Name, a Tier, a Comment, Attributes with the key first, ForeignKeys, Indexes and Contents.
	// A part has a Master. The methods FullName, StoredName, Key and Attribute read those.
	Table = model.Table
	// Tier prints as manual, lookup, imported, computed or part.
	Tier = model.Tier
	// Version says which DataJoint shares a schema: "0.14", "2" or "".
	Version = model.Version
	// Attribute has a Name, a Type, a Default, a Comment, and the flags Key, Nullable, AutoIncrement and DefaultNow.
	// Origin is the attribute that first defined it, through foreign keys.
	Attribute = model.Attribute
	// Type prints as a definition spells it. It has a Kind, and the Size, Scale, Bits or Members that go with that.
	Type = model.Type
	// Kind is the family of a Type or a Value, and prints as its name.
	Kind = value.Kind
	// Value is a default or a cell of contents. It has the methods IsNull, Kind and String.
	Value = value.Value
	// ForeignKey has a Parent, the child's Attributes in the order of the parent's key, and the flags Nullable and Unique.
	ForeignKey = model.ForeignKey
	// Index has Attributes, and the flag Unique.
	Index = model.Index
	// NamedQuery has a Schema and a Name, a Doc, Params, and its Query as text.
	NamedQuery = model.NamedQuery
	// Param is the Name and the Type of a parameter of a named query.
	Param = model.Param
	// Collections has the Attribute whose values are collections, and their Chains.
	Collections = model.Collections
	// Chain has a Name and Steps.
	Chain = model.Chain
	// ChainStep has the Name of a collection or a chain, and any Tables that it is for.
	ChainStep = model.ChainStep
)

// What [Link] takes.
type (
	// Draft is a table as it is written: a Schema and a Name, a Tier, the Text of its definition, and Contents.
	Draft = definition.Draft
	// DraftRow is the Cells of a row of contents.
	DraftRow = definition.DraftRow
	// DraftCell is the Value, and perhaps the Name, of one cell.
	DraftCell = definition.DraftCell
	// Text is a string, its Value, that knows where it was written.
	Text = diag.Text
)

// Errors and warnings, also those of package gen.
type (
	// Diagnostics lists errors and warnings. Its method Err is nil unless there is an error among them.
	Diagnostics = diag.List
	// Diagnostic is an error with a Pos, a Message, and the flag Warning.
	Diagnostic = diag.Diagnostic
	// Pos is a File, a Line and a Column, with the Source of that line.
	Pos = diag.Pos
)

// NewText returns a text that is the whole of a file.
func NewText(file, text string) Text { return diag.NewText(file, text) }
