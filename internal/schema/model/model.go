// Package model owns the resolved form of a pipeline: schemas, tables,
// attributes, types and lineage. Every other package reads this one model.
package model

import (
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
)

// Pipeline is a set of schemas that holds the parents of all its tables.
type Pipeline struct {
	Schemas []*Schema // by name
}

// Schema is a MySQL database or a PostgreSQL schema.
type Schema struct {
	Name        string
	DataJoint   Version
	Unprefixed  bool          // its name is whole, so a connection's prefix does not go before it
	Tables      []*Table      // by name, parts too
	Queries     []*NamedQuery // by name
	Collections *Collections  // nil where the schema names none
}

// Tier says how the rows of a table come about.
type Tier uint8

// The tiers.
const (
	Manual Tier = iota
	Lookup
	Imported
	Computed
	Part
)

// TierNames spells each tier as a schema file does.
var TierNames = [...]string{"manual", "lookup", "imported", "computed", "part"}

func (t Tier) String() string { return TierNames[t] }

// TierPrefixes begin the stored name of a table of each tier.
var TierPrefixes = [...]string{Manual: "", Lookup: "#", Imported: "_", Computed: "__"}

// Table is a resolved table definition.
type Table struct {
	Schema      string // without the connection's prefix
	Name        string // Session, or Session.Note for a part
	Tier        Tier
	DataJoint   Version // that of its schema
	Unprefixed  bool    // as its schema is
	Master      *Table  // of a part
	Comment     string
	Attributes  []*Attribute // the key first
	ForeignKeys []*ForeignKey
	Indexes     []Index
	// Contents are the rows that declaring inserts. A row lacks the attributes left to their default.
	Contents []map[string]value.Value
	Pos      diag.Pos
}

// Attribute is a column of a table.
type Attribute struct {
	Name          string
	Type          Type
	Key           bool
	Nullable      bool
	AutoIncrement bool
	Default       value.Value // NULL where there is none
	DefaultNow    bool        // CURRENT_TIMESTAMP
	Comment       string
	Table         *Table
	// Origin is the attribute that first defined this one, through foreign
	// keys and renames. It is the attribute itself where it is not inherited.
	Origin *Attribute
	Pos    diag.Pos
}

// ForeignKey says that some attributes hold the key of a parent.
type ForeignKey struct {
	Parent     *Table
	Attributes []string // the child's names, in the order of the parent's key
	Nullable   bool     // the option, which applies to the attributes that the key added
	Unique     bool
	Pos        diag.Pos
}

// Index is an index that the definition asks for with an index line.
type Index struct {
	Attributes []string
	Unique     bool
}

// NamedQuery is a query of a schema file. It is still text here: the algebra checks it.
type NamedQuery struct {
	Schema, Name, Doc string
	Params            []Param // in the order written
	Query             diag.Text
	Pos               diag.Pos
}

// Param is a typed parameter of a named query.
type Param struct {
	Name string
	Type Type
	Pos  diag.Pos
}

// Collections names the attribute that says which run a row belongs to, and chains of runs.
type Collections struct {
	Attribute *Attribute // matched by its Origin
	Chains    []Chain    // by name, and free of cycles
}

// Chain is a named, ordered list of collections and other chains.
type Chain struct {
	Name  string
	Steps []ChainStep
}

// ChainStep is one collection or chain, for all tables where Tables is nil.
type ChainStep struct {
	Name   string
	Tables []*Table
}

// FullName returns schema.Name.
func (t *Table) FullName() string { return t.Schema + "." + t.Name }

// StoredName returns the name of the table in the database.
func (t *Table) StoredName() string {
	if t.Tier == Part {
		return t.Master.StoredName() + "__" + t.DataJoint.Snake(t.Name[strings.LastIndexByte(t.Name, '.')+1:])
	}
	return TierPrefixes[t.Tier] + t.DataJoint.Snake(t.Name)
}

// Snake splits a class name at every capital, as DataJoint does: FOV is f_o_v.
func Snake(name string) string {
	var b strings.Builder
	for i, r := range name {
		if 'A' <= r && r <= 'Z' {
			if i > 0 {
				b.WriteByte('_')
			}
			r += 'a' - 'A'
		}
		b.WriteRune(r)
	}
	return b.String()
}

// Key returns the attributes of the primary key.
func (t *Table) Key() []*Attribute {
	n := 0
	for n < len(t.Attributes) && t.Attributes[n].Key {
		n++
	}
	return t.Attributes[:n:n]
}

// Attribute returns the attribute of that name, or nil.
func (t *Table) Attribute(name string) *Attribute {
	if i := slices.IndexFunc(t.Attributes, func(a *Attribute) bool { return a.Name == name }); i >= 0 {
		return t.Attributes[i]
	}
	return nil
}

// Names returns the names of attributes.
func Names(attributes []*Attribute) []string {
	names := make([]string, len(attributes))
	for i, a := range attributes {
		names[i] = a.Name
	}
	return names
}

// Lineage returns schema.Table.attribute of the attribute's origin.
func (a *Attribute) Lineage() string { return a.Origin.Table.FullName() + "." + a.Origin.Name }

// HasDefault reports whether an insert may leave the attribute out.
func (a *Attribute) HasDefault() bool {
	return a.Nullable || a.AutoIncrement || a.DefaultNow || !a.Default.IsNull()
}

// Tables returns every table, each after its parents and its master.
func (p *Pipeline) Tables() []*Table {
	var all []*Table
	for _, s := range p.Schemas {
		all = append(all, s.Tables...)
	}
	return WithAncestors(all)
}

// WithAncestors returns the tables and all that they depend on, each after its parents and its master.
func WithAncestors(tables []*Table) []*Table {
	var ordered []*Table
	seen := map[*Table]bool{}
	var visit func(t *Table)
	visit = func(t *Table) {
		if t == nil || seen[t] {
			return
		}
		seen[t] = true
		visit(t.Master)
		for _, fk := range t.ForeignKeys {
			visit(fk.Parent)
		}
		ordered = append(ordered, t)
	}
	for _, t := range tables {
		visit(t)
	}
	return ordered
}
