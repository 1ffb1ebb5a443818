package migrate

import (
	"context"

	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/schema/model"
)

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
