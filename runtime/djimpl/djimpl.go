// Package djimpl is what generated code calls. Applications do not import it.
//
// Code that any release generated keeps compiling against later ones.
package djimpl

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/lang/butler"
	"github.com/djgen/djgen/internal/lang/pytables"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/typed"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/runtime/dj"
)

// Format1IfUndefinedRegenerateWithDjgenGenerate is named by generated code of format 1, so that
// it does not compile against a runtime that lacks the format, and the message says what to do.
const Format1IfUndefinedRegenerateWithDjgenGenerate = true

// Format2IfUndefinedRegenerateWithDjgenGenerate is the same for format 2. It can say which DataJoint a table
// is for, that a schema takes no prefix, what a codec is stored as, and which languages a named query needs. It has MarshalKey.
const Format2IfUndefinedRegenerateWithDjgenGenerate = true

// IsTable is embedded in the value of a table.
type IsTable = typed.IsTable

// Def is a *TableDef, a *NamedDef or a *QueryDef. All are static data, which is cheap to compile.
type Def interface {
	define(known entities) (e *typed.Entity, generated any)
}

// entities holds what is defined so far, by schema.Name.
type entities map[string]*typed.Entity

// find returns the entities of some names, and the error of any that is missing or faulty.
func (known entities) find(names []string) (found []*typed.Entity, err error) {
	for _, name := range names {
		e := known[name]
		if e == nil {
			return nil, stale(fmt.Errorf("it lacks %s", name))
		}
		found, err = append(found, e), cmp.Or(err, e.Err)
	}
	return found, err
}

func stale(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the generated code is out of date, so run djgen generate: %w", err)
}

// TableDef is the definition of a table.
type TableDef struct {
	Value      any    // points to the generated struct, whose tags describe its fields
	Name       string // schema.Name
	Tier       string
	DataJoint  string // "0.14", "2" or none
	Unprefixed bool
	Uses       []string   // the parents and the master
	Definition string     // with each parent as schema.Name
	Contents   [][]string // each row as names and values in turn
}

func (def *TableDef) define(known entities) (*typed.Entity, any) {
	draft := definition.Draft{
		Tier:       model.Tier(max(0, slices.Index(model.TierNames[:], def.Tier))),
		Text:       diag.NewText(def.Name, def.Definition),
		DataJoint:  model.Version(def.DataJoint),
		Unprefixed: def.Unprefixed,
	}
	draft.Schema, draft.Name, _ = strings.Cut(def.Name, ".")
	for _, row := range def.Contents {
		var cells []definition.DraftCell
		for ; len(row) >= 2; row = row[2:] {
			cells = append(cells, definition.DraftCell{Name: row[0], Value: value.OfString(row[1])})
		}
		draft.Contents = append(draft.Contents, definition.DraftRow{Cells: cells})
	}
	uses, err := known.find(def.Uses)
	if err != nil {
		return &typed.Entity{Name: def.Name, Err: err}, def.Value
	}
	var related []*model.Table
	for _, e := range uses {
		related = append(related, e.Table)
	}
	t, err := definition.Restore(draft, related...)
	return &typed.Entity{Name: def.Name, Table: t, Err: stale(err)}, def.Value
}

// QueryDef is the NamedDef of format 1, which does not say what its text needs, and so links every language.
type QueryDef struct {
	Value  any      // as in TableDef
	Name   string   // schema.Name
	Params []string // each as "name type"
	Uses   []string // the tables and named queries that the text names
	Text   string
}

func (def *QueryDef) define(known entities) (*typed.Entity, any) {
	named := NamedDef{Value: def.Value, Name: def.Name, Params: def.Params, Uses: def.Uses, Text: def.Text, Languages: []Language{PyTables, Butler}}
	return named.define(known)
}

// NamedDef is the definition of a named query.
type NamedDef struct {
	Value     any      // as in TableDef
	Name      string   // schema.Name
	Params    []string // each as "name type"
	Uses      []string // the tables and named queries that the text names
	Text      string
	Languages []Language // those of the text, and of the named queries under it
}

// Language is PyTables or Butler. A program links the parser only if it names one.
type Language func(*query.Languages)

// PyTables is the Language of pytables("…").
func PyTables(l *query.Languages) { l.PyTables = pytables.Parse }

// Butler is the Language of butler("…").
func Butler(l *query.Languages) { l.Butler = butler.Parse }

func (def *NamedDef) define(known entities) (*typed.Entity, any) {
	q := &model.NamedQuery{Query: diag.NewText(def.Name, def.Text)}
	q.Schema, q.Name, _ = strings.Cut(def.Name, ".")
	uses, err := known.find(def.Uses)
	e := &typed.Entity{Name: def.Name, Query: q, Uses: &query.Catalog{}, Err: err}
	for _, used := range uses {
		used.AddTo(e.Uses)
	}
	for _, param := range def.Params {
		name, spelling, _ := strings.Cut(param, " ")
		t, _, err := model.ParseType(spelling)
		q.Params, e.Err = append(q.Params, model.Param{Name: name, Type: t}), cmp.Or(e.Err, stale(err))
	}
	var languages query.Languages
	for _, add := range def.Languages {
		add(&languages)
	}
	e.Evaluate = func(params algebra.Params) (*algebra.Node, error) { return e.Uses.EvaluateIn(languages, q, params) }
	return e, def.Value
}

// Call returns a copy of a named query's value, for some values of its parameters.
func Call(generated any, args ...any) any { return typed.WithArgs(generated, args) }

// SchemaDef lists what a package holds.
type SchemaDef struct {
	Name    string
	Imports []*dj.Schema
	Defs    []Def // each after those that it uses

	// RunTable and RunAttribute name the attribute whose values are collections, if there is one.
	RunTable, RunAttribute string
	Chains                 []Chain
}

// Chain is an ordered list of collections. Each step is a name, then any tables that it is for, as schema.Name.
type Chain struct {
	Name  string
	Steps [][]string
}

// Schema fills in the values of a package's tables and named queries, and returns the package's own.
func Schema(def *SchemaDef) *dj.Schema {
	known := entities{}
	for _, imported := range def.Imports {
		for _, e := range (*typed.Schema)(imported).Entities() {
			known[e.Name] = e
		}
	}
	var own []*typed.Entity
	for _, d := range def.Defs {
		e, generated := d.define(known)
		e.Fill(generated)
		known[e.Name], own = e, append(own, e)
	}
	s := typed.NewSchema(def.Name, own)
	if run := known[def.RunTable]; run != nil && run.Table != nil {
		s.Model().Collections = &model.Collections{Attribute: run.Table.Attribute(def.RunAttribute)}
		for _, chain := range def.Chains {
			s.Model().Collections.Chains = append(s.Model().Collections.Chains, chain.model(known))
		}
	}
	return (*dj.Schema)(s)
}

func (c Chain) model(known entities) model.Chain {
	chain := model.Chain{Name: c.Name}
	for _, words := range c.Steps {
		step := model.ChainStep{Name: words[0]}
		for _, name := range words[1:] {
			t := &model.Table{}
			t.Schema, t.Name, _ = strings.Cut(name, ".")
			if e := known[name]; e != nil && e.Table != nil {
				t = e.Table
			}
			step.Tables = append(step.Tables, t)
		}
		chain.Steps = append(chain.Steps, step)
	}
	return chain
}
