package catalog

import (
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/model"
)

// TableName names a table as the database does.
type TableName struct{ Database, Stored string }

func (n TableName) String() string { return strings.TrimPrefix(n.Database+"."+n.Stored, ".") }

// Hidden reports whether DataJoint keeps the table for itself, as it does ~lineage and ~external_raw.
func (n TableName) Hidden() bool { return strings.HasPrefix(n.Stored, "~") }

// NameOf returns the name that a table has in the database.
func NameOf(db *engine.DB, t *model.Table) TableName {
	return TableName{db.DatabaseOf(t), t.StoredName()}
}

// StoredTable is a table or a view as the database's catalog describes it.
type StoredTable struct {
	TableName
	Quoted      string // the name in SQL
	View        bool
	Comment     string
	Columns     []*StoredColumn
	Key         []string // empty where there is no primary key
	Indexes     []*StoredIndex
	ForeignKeys []*StoredForeignKey // in the order of their making, as far as that is known
}

// StoredColumn is a column. Where the engine ignores the case of its name, that is in lower case.
type StoredColumn struct {
	Name   string
	Native string // the engine's spelling of the type
	// Plain is the type that the column has by itself, and Type is the one that its mark
	// names if the column holds that. Their kind is Null if no definition can spell them.
	Plain, Type   model.Type
	Checked       bool   // a constraint of ours bounds its values, on an engine where that tells types apart
	Mark          string // the :type: that begins its comment, without the colons
	Comment       string // the rest
	Nullable      bool
	AutoIncrement bool
	Computed      bool // the server sets it: it is generated, or changes with each update
	Touched       bool // each update of the row sets it to the present
	Default       Default
	UTF8          bool // it is known to keep text in UTF-8, on an engine where columns differ in that
	DefaultInUTC  bool // its default reads the time in UTC, whatever the zone of the session
	Blurred       bool // its default or members hold a ?, which the catalog also puts for what it cannot show
}

// Default is what a column holds where an insert leaves it out.
type Default struct {
	Kind DefaultKind
	Text string // a literal as value.Parse reads it, or an expression in the engine's SQL
}

// DefaultKind says how a default comes about.
type DefaultKind uint8

// The kinds of default. NULL is NoDefault.
const (
	NoDefault DefaultKind = iota
	LiteralDefault
	NowDefault
	ExpressionDefault
)

// StoredIndex is an index other than the primary key.
type StoredIndex struct {
	Name    string
	Columns []string
	Unique  bool
	Special bool // it is on an expression, a prefix or some of the rows, or is no B-tree
}

// StoredForeignKey says that Columns hold the ParentColumns of a parent, which need not be its key.
type StoredForeignKey struct {
	Name                   string
	Parent                 TableName
	Columns, ParentColumns []string
}

// Column returns the column of that name, or nil.
func (t *StoredTable) Column(name string) *StoredColumn {
	if i := slices.IndexFunc(t.Columns, func(c *StoredColumn) bool { return c.Name == name }); i >= 0 {
		return t.Columns[i]
	}
	return nil
}

// AddToIndex appends a column to the index of that name, which it adds if need be.
func (t *StoredTable) AddToIndex(name, column string, unique, special bool) {
	i := slices.IndexFunc(t.Indexes, func(index *StoredIndex) bool { return index.Name == name })
	if i < 0 {
		i, t.Indexes = len(t.Indexes), append(t.Indexes, &StoredIndex{Name: name, Unique: unique})
	}
	index := t.Indexes[i]
	index.Columns, index.Special = append(index.Columns, column), index.Special || special
}

// AddToForeignKey appends a pair of columns to the foreign key of that name, which it adds if need be.
func (t *StoredTable) AddToForeignKey(name, column string, parent TableName, parentColumn string) {
	i := slices.IndexFunc(t.ForeignKeys, func(fk *StoredForeignKey) bool { return fk.Name == name })
	if i < 0 {
		i, t.ForeignKeys = len(t.ForeignKeys), append(t.ForeignKeys, &StoredForeignKey{Name: name, Parent: parent})
	}
	fk := t.ForeignKeys[i]
	fk.Columns, fk.ParentColumns = append(fk.Columns, column), append(fk.ParentColumns, parentColumn)
}

// Hidden reports whether DataJoint keeps the column for itself, as it does _job_start_time.
func (c *StoredColumn) Hidden() bool { return strings.HasPrefix(c.Name, "_") }

// IsLooseBool reports whether the column is read as a bool, but takes any small number, as MySQL's tinyint(1) does.
func (c *StoredColumn) IsLooseBool() bool {
	return c.Type.Kind == value.Bool && !c.Checked && strings.HasPrefix(c.Native, "tinyint")
}

// Optional reports whether an insert may leave the column out.
func (c *StoredColumn) Optional() bool {
	return c.Nullable || c.AutoIncrement || c.Computed || c.Default.Kind != NoDefault
}

// ByKey returns the columns that hold a parent's key, in that key's order, or nil if the foreign key refers to anything else.
func (fk *StoredForeignKey) ByKey(key []string) (columns []string) {
	if !SameSet(key, fk.ParentColumns) {
		return nil
	}
	for _, name := range key {
		columns = append(columns, fk.Columns[slices.Index(fk.ParentColumns, name)])
	}
	return columns
}

// SameSet reports whether two lists hold the same names in any order.
func SameSet(a, b []string) bool {
	return len(a) == len(b) && slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
}

// TypeNamed returns the type that a definition spells so, or the zero type.
func TypeNamed(spelling string) model.Type {
	t, _, _ := model.ParseType(spelling)
	return t
}

// readMark takes DataJoint's :type: off the comment. A mark outlives an ALTER, so the column has the last word.
func (c *StoredColumn) readMark(d Inspector) {
	c.Type = c.Plain
	if c.Mark, c.Comment = splitMark(c.Comment); c.Mark == "" {
		return
	}
	// DataJoint's migration leaves the mark blob@raw on what has become <blob@raw>.
	for _, spelling := range [...]string{c.Mark, "<" + c.Mark + ">"} {
		t := TypeNamed(spelling)
		a := &model.Attribute{Type: t}
		a.Origin = a
		if t.Declared != "" && (spelling == c.Mark || strings.Contains(spelling, "@")) && d.Holds(c, a) {
			// PostgreSQL keeps microseconds in what DataJoint calls datetime, and they must not be lost.
			if t.Kind != c.Plain.Kind || t.Scale >= c.Plain.Scale {
				c.Type = t
			}
			return
		}
	}
}

// splitMark ends a mark at its first colon outside quotes.
func splitMark(comment string) (mark, rest string) {
	if !strings.HasPrefix(comment, ":") {
		return "", comment
	}
	for i := 1; i < len(comment); i++ {
		if comment[i] == ':' && i > 1 {
			return comment[1:i], comment[i+1:]
		}
		_, length := model.Unquote(comment[i:])
		i += max(length-1, 0)
	}
	return "", comment
}

// Spelling returns the type as a definition spells it, or else as the engine does.
func (c *StoredColumn) Spelling() string {
	if c.Type.Declared == "" {
		return c.Native
	}
	return c.Type.Declared
}
