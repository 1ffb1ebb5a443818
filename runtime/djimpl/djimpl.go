// Package djimpl is what generated code calls. Applications do not import it.
//
// Code that any release generated keeps compiling against later ones.
package djimpl

import (
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/algebra"
	"github.com/djgen/djgen/internal/definition"
	"github.com/djgen/djgen/internal/diag"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/model"
	"github.com/djgen/djgen/internal/typed"
	"github.com/djgen/djgen/internal/value"
	"github.com/djgen/djgen/runtime/dj"
)

// Format1IfUndefinedRegenerateWithDjgenGenerate is named by generated code of format 1, so that
// it does not compile against a runtime that lacks the format, and the message says what to do.
const Format1IfUndefinedRegenerateWithDjgenGenerate = true

type (
	// IsTable is embedded in the value of a table.
	IsTable = typed.IsTable
	// IsQuery is embedded in the value of a named query.
	IsQuery = typed.IsQuery
	// Tables lists tables by their marks.
	Tables []IsTable
	// Queries lists named queries by their marks.
	Queries []IsQuery
)

// TableDef is the definition of a table.
type TableDef struct {
	Name       string // schema.Name
	Tier       string
	Definition string     // with each parent as schema.Name
	Parents    Tables     // and the master
	Contents   [][]string // each row as names and values in turn
}

// Table returns the value of a table. The tags of T's fields describe them.
func Table[T any](def *TableDef) (t T) {
	def.fill(&t)
	return t
}

//go:noinline
func (def *TableDef) fill(p any) {
	draft := definition.Draft{
		Tier: model.Tier(max(0, slices.Index(model.TierNames[:], def.Tier))),
		Text: diag.NewText(def.Name, def.Definition),
	}
	draft.Schema, draft.Name, _ = strings.Cut(def.Name, ".")
	for _, row := range def.Contents {
		var cells []definition.DraftCell
		for ; len(row) >= 2; row = row[2:] {
			cells = append(cells, definition.DraftCell{Name: row[0], Value: value.OfString(row[1])})
		}
		draft.Contents = append(draft.Contents, definition.DraftRow{Cells: cells})
	}
	e := &typed.Entity{}
	var related []*model.Table
	for _, parent := range def.Parents.entities() {
		if related = append(related, parent.Table); parent.Err != nil {
			e.Err = parent.Err
		}
	}
	if e.Err == nil {
		e.Table, e.Err = definition.Restore(draft, related...)
		e.Err = stale(e.Err)
	}
	e.Fill(p)
}

func stale(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the generated code is out of date, so run djgen generate: %w", err)
}

func (tables Tables) entities() (all []*typed.Entity) {
	for _, t := range tables {
		all = append(all, typed.TableOf(t))
	}
	return all
}

func (queries Queries) entities() (all []*typed.Entity) {
	for _, q := range queries {
		all = append(all, typed.QueryOf(q))
	}
	return all
}

// QueryDef is the definition of a named query.
type QueryDef struct {
	Name    string // schema.Name
	Text    string
	Params  []string // each as "name type"
	Tables  Tables   // that the text names
	Queries Queries
}

// Query returns the value of a named query, as Table does. One with parameters needs Call.
func Query[T any](def *QueryDef) (t T) {
	def.fill(&t)
	return t
}

//go:noinline
func (def *QueryDef) fill(p any) {
	q := &model.NamedQuery{Query: diag.NewText(def.Name, def.Text)}
	q.Schema, q.Name, _ = strings.Cut(def.Name, ".")
	e := &typed.Entity{Query: q, Uses: &query.Catalog{}}
	for _, param := range def.Params {
		name, spelling, _ := strings.Cut(param, " ")
		t, _, err := model.ParseType(spelling)
		if q.Params = append(q.Params, model.Param{Name: name, Type: t}); err != nil {
			e.Err = stale(err)
		}
	}
	for _, used := range append(def.Tables.entities(), def.Queries.entities()...) {
		if used.AddTo(e.Uses); used.Err != nil {
			e.Err = used.Err
		}
	}
	e.Evaluate = func(params algebra.Params) (*algebra.Node, error) { return e.Uses.Evaluate(q, params) }
	e.Fill(p)
}

// Call returns the query for some values of a named query's parameters. The result converts to a dj.Query.
func Call(q IsQuery, args ...any) typed.Ref {
	e := typed.QueryOf(q)
	params := make([]typed.Ref, min(len(args), len(e.Query.Params)))
	for i := range params {
		params[i] = typed.Param(e.Query.Params[i].Name, args[i])
	}
	return e.Ref(params...)
}

// SchemaDef lists what a package holds.
type SchemaDef struct {
	Name    string
	Tables  Tables
	Queries Queries

	// RunTable and RunAttribute name the attribute whose values are collections, if there is one.
	RunTable     IsTable
	RunAttribute string
	Chains       []Chain
}

// Chain is an ordered list of collections. Each step is a name, then any tables that it is for, as schema.Name.
type Chain struct {
	Name  string
	Steps [][]string
}

// Schema returns the value of a package.
func Schema(def *SchemaDef) *dj.Schema {
	s := typed.NewSchema(def.Name, append(def.Tables.entities(), def.Queries.entities()...))
	if run := typed.TableOf(def.RunTable).Table; run != nil {
		s.Model().Collections = &model.Collections{Attribute: run.Attribute(def.RunAttribute)}
		for _, chain := range def.Chains {
			s.Model().Collections.Chains = append(s.Model().Collections.Chains, chain.model(s.Model().Tables))
		}
	}
	return (*dj.Schema)(s)
}

func (c Chain) model(own []*model.Table) model.Chain {
	chain := model.Chain{Name: c.Name}
	for _, words := range c.Steps {
		step := model.ChainStep{Name: words[0]}
		for _, name := range words[1:] {
			t := &model.Table{}
			t.Schema, t.Name, _ = strings.Cut(name, ".")
			if i := slices.IndexFunc(own, func(t *model.Table) bool { return t.FullName() == name }); i >= 0 {
				t = own[i]
			}
			step.Tables = append(step.Tables, t)
		}
		chain.Steps = append(chain.Steps, step)
	}
	return chain
}

// QueryIn finds a named query of another package, which exports only a function for one that has parameters.
func QueryIn(s *dj.Schema, name string) IsQuery { return (*typed.Schema)(s).Query(name) }
