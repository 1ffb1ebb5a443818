package migrate

import (
	"slices"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/schema/model"
)

// table is a definition, and how the stored table differs from it.
type table struct {
	want   *model.Table
	name   catalog.TableName    // that it will have
	stored *catalog.StoredTable // nil for a new table
	isJobs bool                 // it is a job table, of which want has only the key

	columns []*column
	dropped []*catalog.StoredColumn
	hidden  []*catalog.StoredColumn // no definition has them, and they stay

	rekeyed, relabelled bool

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

	retyped, relabelled, redefaulted, renumbered, moved bool
	opaque                                              bool // a codec stores it as another type than the definition knows of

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
	return t.rekeyed || t.relabelled || len(t.dropped)+len(t.dropLinks)+len(t.newLinks()) > 0 || slices.ContainsFunc(t.columns, (*column).changed)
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
	return c.stored == nil || c.renamed() || c.renullified() || c.retyped || c.relabelled || c.redefaulted || c.renumbered || c.moved || c.filled()
}

func columnNames(columns []*catalog.StoredColumn) []string {
	return each(columns, func(c *catalog.StoredColumn) string { return c.Name })
}
