package migrate

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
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

// backend is all that differs between engines in a migration.
type backend interface {
	comparer
	speller
	inspector
	session() session
	// awaitTurn returns the statements that wait for other migrations of the same schemas.
	awaitTurn() []string
	// guard returns statements that fail where a check finds something.
	guard(c check) []string
	// rehearse finds what the server would refuse, where a failed step cannot be undone.
	rehearse(ctx context.Context) error
	alterer
}

// comparer says what the catalog makes of a definition.
type comparer interface {
	// readDetails reads what the catalog package leaves out of a database that has just been read.
	readDetails(ctx context.Context, database string) error
	// assume completes a column that an old definition gives.
	assume(c *catalog.StoredColumn, a *model.Attribute)
	// sameType refines catalog.Inspector.Holds, which is true of the column.
	sameType(c *column) bool
	// comment returns the mark and the comment that the catalog gives for an attribute, if it keeps them.
	comment(a *model.Attribute) (mark, text string)
	// storedText returns what the catalog keeps of a comment.
	storedText(text string) string
	// owns reports whether an index of a table has the name that declare would give it.
	owns(t *catalog.StoredTable, index *catalog.StoredIndex) bool
	traits() traits
}

// traits are the facts about an engine that decide a plan.
type traits struct {
	ordersColumns  bool // it can move a column
	followsRenames bool // a foreign key, an index or a view outlives the renaming of its column, whatever else changes
	tracksStores   bool // an attribute in an external store has a foreign key
	rewritesViews  bool // views and triggers follow the renaming of a table
	blursDefaults  bool // see blursTo
	numbersAnyKey  bool // the catalog tells of every auto_increment
}

// alterer writes the statements that change tables. They run in the order of these methods.
type alterer interface {
	// lock takes the tables that are altered or doomed.
	lock() []string
	// create creates a table. If it may exist, that is no fault.
	create(t *model.Table, mayExist bool) ([]string, error)
	// prefill gives columns their values ahead of alter, while every table is as it was.
	prefill(t *table) []string
	// detach drops the foreign keys of a doomed table.
	detach(t *catalog.StoredTable) []string
	// alter does all to a table but rename it and add its foreign keys.
	alter(t *table) []string
	// rename renames tables at once.
	rename(tables []*table) []string
	// link adds the foreign keys of a table, and any index that alter has not.
	link(t *table) []string
	// tidy comes last.
	tidy() []Step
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

// table is a definition, and how the stored table differs from it.
type table struct {
	want   *model.Table
	name   catalog.TableName    // that it will have
	stored *catalog.StoredTable // nil for a new table
	isJobs bool                 // it is a job table, of which want has only the key

	columns []*column
	dropped []*catalog.StoredColumn
	hidden  []*catalog.StoredColumn // no definition has them, and they stay

	rekeyed, recommented bool

	links       []*link
	dropLinks   []*catalog.StoredForeignKey
	otherLinks  []*catalog.StoredForeignKey // not ours, and they stay
	addIndexes  []model.Index
	dropIndexes []*catalog.StoredIndex
	contents    []row    // that it lacks
	rekeyJobs   []string // statements for DataJoint 0.14's jobs
}

type row = map[string]value.Value

// column is an attribute, and how the stored column differs from it.
type column struct {
	table  *table
	want   *model.Attribute
	stored *catalog.StoredColumn // nil for a new column
	like   *column               // in a job table, the column that it repeats

	retyped, recommented, redefaulted, renumbered, moved bool
	opaque                                               bool // a codec stores it as another type than the definition knows of

	// A row that lacks a value gets the first that its sources give, or else the fill.
	sources []source
	fill    value.Value
}

// source is a parent's attribute, which a row finds by a stored foreign key.
type source struct {
	via    *catalog.StoredForeignKey
	parent *column
}

// link is a foreign key that a table must have.
type link struct {
	parent                 catalog.TableName
	of                     *table // the parent, unless that is hidden
	columns, parentColumns []string
	stored                 *catalog.StoredForeignKey // that says the same, or did before the parent's key changed
	add                    bool
}

func (t *table) column(name string) *column {
	return find(t.columns, func(c *column) bool { return c.want.Name == name })
}

// heir returns what becomes of a stored column, or nil.
func (t *table) heir(stored string) *column {
	return find(t.columns, func(c *column) bool { return c.stored != nil && c.stored.Name == stored })
}

func (t *table) drops(stored string) bool {
	return slices.ContainsFunc(t.dropped, func(c *catalog.StoredColumn) bool { return c.Name == stored })
}

// newNames returns what some stored columns will be called. A dropped one has no name.
func (t *table) newNames(stored []string) []string {
	names := slices.Clone(stored)
	for i, name := range stored {
		if c := t.heir(name); c != nil {
			names[i] = c.want.Name
		} else if t.drops(name) {
			names[i] = ""
		}
	}
	return names
}

func (t *table) renamed() bool { return t.stored != nil && fold(t.stored.TableName) != fold(t.name) }

// reshaped reports whether the table changes in more than its name, its indexes and its rows.
func (t *table) reshaped() bool {
	return t.rekeyed || t.recommented || len(t.dropped)+len(t.dropLinks)+len(t.newLinks()) > 0 || slices.ContainsFunc(t.columns, (*column).changed)
}

func (t *table) changed() bool {
	return t.reshaped() || t.renamed() || len(t.addIndexes)+len(t.dropIndexes) > 0
}

func (t *table) newLinks() []*link { return filter(t.links, func(l *link) bool { return l.add }) }

// title names the table for the user.
func (t *table) title() string {
	if t.isJobs {
		return t.name.String()
	}
	return t.want.FullName()
}

func (c *column) title() string     { return c.table.title() + "." + c.want.Name }
func (c *column) renamed() bool     { return c.stored != nil && c.stored.Name != c.want.Name }
func (c *column) renullified() bool { return c.stored != nil && c.stored.Nullable != c.want.Nullable }

// filled reports whether some rows get a value that they did not have.
func (c *column) filled() bool { return len(c.sources) > 0 || !c.fill.IsNull() }

func (c *column) changed() bool {
	return c.stored == nil || c.renamed() || c.renullified() || c.retyped || c.recommented || c.redefaulted || c.renumbered || c.moved || c.filled()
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
