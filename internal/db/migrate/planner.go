package migrate

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/model"
)

// planner plans one migration. Exactly one of live and old says what is stored.
type planner struct {
	*wishes
	db       *engine.DB // names the tables
	live     *engine.DB
	old      *model.Pipeline
	backend  backend
	lockWait time.Duration

	stored  map[catalog.TableName]*catalog.StoredTable // by folded name
	read    map[string]bool                            // the databases that stored covers
	lineage map[string]map[lineageKey]string           // the rows of each database's ~lineage
	wasOf   map[*catalog.StoredTable]*model.Table      // the old definitions

	tables   []*table // each after its parents
	byModel  map[*model.Table]*table
	byStored map[*catalog.StoredTable]*table
	// altered are the stored tables that change, and their job tables, each before its stored parents.
	altered []*table
	doomed  []*catalog.StoredTable // to be dropped

	faults diag.List
}

func newPlanner(db *engine.DB, r Request, w *wishes) *planner {
	p := &planner{
		wishes: w, db: db, lockWait: r.LockWait,
		stored: map[catalog.TableName]*catalog.StoredTable{}, read: map[string]bool{}, lineage: map[string]map[lineageKey]string{},
		wasOf: map[*catalog.StoredTable]*model.Table{}, byModel: map[*model.Table]*table{}, byStored: map[*catalog.StoredTable]*table{},
	}
	switch db.Dialect().Name() {
	case "mysql":
		p.backend = newMySQL(p)
	case "postgres":
		p.backend = newPostgres(p)
	default:
		p.backend = newSQLite(p)
	}
	return p
}

// plan works out what differs, and refuses what it would have to guess.
func (p *planner) plan(ctx context.Context) error {
	if _, err := declare.DDL(p.db, p.pipeline.Tables()); err != nil {
		return err
	}
	if err := p.load(ctx); err != nil {
		return err
	}
	p.matchTables()
	if p.faults.Err() != nil {
		return p.faults
	}
	parentsFirst := p.inStoredOrder()
	for _, t := range parentsFirst {
		p.matchColumns(t)
	}
	if p.faults.Err() != nil {
		return p.faults
	}
	p.compareColumns()
	for _, t := range parentsFirst {
		p.matchLinks(t)
		p.findValues(t)
	}
	for _, t := range slices.Backward(parentsFirst) {
		p.compareLinks(t)
		p.compareIndexes(t)
		// A job table learns from its table what to do, so it goes first.
		for _, t := range []*table{p.jobsOf(t), t} {
			if t != nil && t.changed() {
				p.altered = append(p.altered, t)
				p.backend.refuse(t)
			}
		}
	}
	if p.faults.Err() != nil {
		p.faults.Sort()
		return p.faults
	}
	return p.loadHeirs(ctx)
}

// inStoredOrder returns the tables that exist, each after those that it has a stored foreign key to.
func (p *planner) inStoredOrder() (ordered []*table) {
	seen := map[*table]bool{nil: true}
	var visit func(t *table)
	visit = func(t *table) {
		if seen[t] || t.stored == nil {
			return
		}
		seen[t] = true
		for _, fk := range t.stored.ForeignKeys {
			visit(p.parentOf(fk))
		}
		ordered = append(ordered, t)
	}
	for _, t := range p.tables {
		visit(t)
	}
	return ordered
}

// parentOf returns the defined table that a stored foreign key refers to, or nil.
func (p *planner) parentOf(fk *catalog.StoredForeignKey) *table {
	return p.byStored[p.stored[fold(fk.Parent)]]
}

// fold lowers the name of the database, which some servers do too. No two schemas differ only in case.
func fold(n catalog.TableName) catalog.TableName {
	return catalog.TableName{Database: strings.ToLower(n.Database), Stored: n.Stored}
}

func (p *planner) quote(name string) string { return p.db.Dialect().Quote(name) }

func (p *planner) quoted(n catalog.TableName) string {
	return p.db.Dialect().Table(n.Database, n.Stored)
}

// find returns the first item that passes a test, or nil.
func find[T any](items []*T, test func(*T) bool) *T {
	if i := slices.IndexFunc(items, test); i >= 0 {
		return items[i]
	}
	return nil
}

func filter[T any](items []T, test func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !test(item) })
}

func each[T, U any](items []T, f func(T) U) []U {
	results := make([]U, len(items))
	for i, item := range items {
		results[i] = f(item)
	}
	return results
}

func listed(names []string) string { return "(" + strings.Join(names, ", ") + ")" }
