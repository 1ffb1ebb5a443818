// Package verify owns the comparison of definitions with a database.
package verify

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/model"
)

// Difference is a way in which the database is not as a definition says.
type Difference struct {
	Table     *model.Table
	Attribute string // empty where it is about the whole table
	Pos       diag.Pos
	Message   string // names the table and the attribute
	Warning   bool   // queries are right all the same
	Absent    bool   // the whole table is missing
}

// Tables compares tables and their ancestors with the database. It only reads the catalog.
func Tables(ctx context.Context, db *engine.DB, tables []*model.Table) ([]Difference, error) {
	tables = model.WithAncestors(tables)
	names := make([]catalog.TableName, len(tables))
	for i, t := range tables {
		names[i] = catalog.NameOf(db, t)
	}
	v := verifier{catalog: catalog.New(db), defined: map[catalog.TableName]*model.Table{}}
	if err := v.catalog.Load(ctx, names); err != nil {
		return nil, err
	}
	for i, t := range tables {
		if v.defined[names[i]] = t; v.catalog.Loaded(names[i]) != nil {
			v.defined[v.catalog.Loaded(names[i]).TableName] = t // the server may spell it in another case
		}
	}
	for i, t := range tables {
		v.table, v.stored = t, v.catalog.Loaded(names[i])
		v.compare(names[i])
		err := v.clock(ctx, db)
		if err != nil {
			return nil, err
		}
	}
	return v.found, nil
}

type verifier struct {
	catalog *catalog.Catalog
	defined map[catalog.TableName]*model.Table
	table   *model.Table
	stored  *catalog.StoredTable
	found   []Difference
	clocks  []clockKind // those that have been checked
}

// The weights of a difference.
const (
	fault   = false
	warning = true
)

func (v *verifier) report(weight bool, pos diag.Pos, attribute, format string, args ...any) {
	subject := strings.TrimSuffix(v.table.FullName()+"."+attribute, ".")
	message := subject + ": " + fmt.Sprintf(format, args...)
	v.found = append(v.found, Difference{Table: v.table, Attribute: attribute, Pos: pos, Message: message, Warning: weight})
}

func (v *verifier) compare(name catalog.TableName) {
	t := v.table
	switch {
	case v.stored == nil:
		v.report(fault, t.Pos, "", "the table %s is missing, or this user may not see it%s", name, underscoreHint(t))
		v.found[len(v.found)-1].Absent = true
		return
	case v.stored.View:
		v.report(fault, t.Pos, "", "%s is a view in the database, so it has no key", name)
		return
	case len(v.stored.Key) == 0:
		v.report(fault, t.Pos, "", "the table has no primary key in the database")
	case !catalog.SameSet(t.KeyColumns(), v.stored.Key):
		v.report(fault, t.Pos, "", "the primary key is %s in the definition, but %s in the database", listed(model.Names(t.Key())), listed(v.stored.Key))
	}
	for _, a := range t.Attributes {
		v.attribute(a)
	}
	v.extraColumns()
	v.foreignKeys()
	v.uniqueIndexes()
}

// underscoreHint names the likely cause where a class with an underscore is not found.
func underscoreHint(t *model.Table) string {
	switch {
	case !strings.Contains(t.Name, "_"):
		return ""
	case t.DataJoint == model.DataJoint2:
		return `; with datajoint: "2", the underscore in the class name is dropped`
	}
	return `; if DataJoint 2 made it, which drops the underscore in the class name, give the schema datajoint: "2"`
}

func listed(names []string) string { return "(" + strings.Join(names, ", ") + ")" }

func (v *verifier) attribute(a *model.Attribute) {
	c := v.stored.Column(a.Name)
	if c == nil {
		v.report(fault, a.Pos, a.Name, "the attribute is missing from the database")
		return
	}
	switch holds := v.catalog.Holds(c, a); {
	case holds && agreesWithMark(c, a.Type):
	case holds && c.IsLooseBool(): // int8 is the remedy for a bool that holds other numbers
		v.report(warning, a.Pos, a.Name, "the type is %s in the definition, but %s in the database, which is stored alike", a.Type, c.Spelling())
	case !strings.HasPrefix(a.Type.Declared, "<") || catalog.TypeNamed(c.Mark).Declared != a.Type.Declared:
		v.report(fault, a.Pos, a.Name, "the type is %s in the definition, but %s in the database", a.Type, c.Spelling())
	case c.Plain.Kind != a.Type.Kind: // a codec chooses how it is stored, and only its Python code knows
		v.report(warning, a.Pos, a.Name, "the codec %s is stored as %s; write the type %[1]s as %[2]s to use it from Go", a.Type, c.Spelling())
	}
	if c.Touched {
		v.report(warning, a.Pos, a.Name, "the column has ON UPDATE CURRENT_TIMESTAMP, so each update of its row overwrites it; remove that with ALTER TABLE … MODIFY")
	}
	if a.Nullable && !c.Nullable {
		v.report(fault, a.Pos, a.Name, "it is nullable in the definition, but NOT NULL in the database")
	} else if c.Nullable && !a.Nullable {
		v.report(fault, a.Pos, a.Name, "it is nullable in the database, but not in the definition")
	}
}

// agreesWithMark tells apart types that are stored alike, such as bool and int8, where the column says which it has.
func agreesWithMark(c *catalog.StoredColumn, t model.Type) bool {
	marked := c.Type
	if c.Mark == "" || !marked.Marked {
		return true
	}
	// A native word such as longblob does not say whether its bytes are packed.
	return marked.Kind == t.Kind && marked.Bits == t.Bits && marked.Unsigned == t.Unsigned && (!t.Marked || marked.Packed == t.Packed)
}

func (v *verifier) extraColumns() {
	for _, c := range v.stored.Columns {
		switch {
		case v.table.Attribute(c.Name) != nil, c.Hidden() && c.Optional():
		case c.Optional():
			v.report(warning, v.table.Pos, c.Name, "the database has this extra attribute")
		default:
			v.report(warning, v.table.Pos, c.Name, "the database has this extra attribute, which has no default, so inserts will fail")
		}
	}
}

func (v *verifier) foreignKeys() {
	expected := map[*catalog.StoredForeignKey]bool{}
	for _, fk := range v.table.ForeignKeys {
		key, found := model.Names(fk.Parent.Key()), false
		for _, stored := range v.stored.ForeignKeys {
			if v.defined[stored.Parent] == fk.Parent && slices.Equal(stored.ByKey(key), fk.Attributes) {
				expected[stored], found = true, true
			}
		}
		if !found {
			v.report(fault, fk.Pos, "", "the foreign key %s -> %s is missing from the database", listed(fk.Attributes), fk.Parent.FullName())
		}
	}
	for _, stored := range v.stored.ForeignKeys {
		if !expected[stored] && !stored.Parent.Hidden() {
			v.extraForeignKey(stored)
		}
	}
}

// extraForeignKey reports a fault if the definition could have the foreign key, since its lineage is then wrong.
func (v *verifier) extraForeignKey(fk *catalog.StoredForeignKey) {
	name, weight := fk.Parent.String(), warning
	if parent := v.defined[fk.Parent]; parent != nil {
		name = parent.FullName()
		if fk.ByKey(model.Names(parent.Key())) != nil && !slices.Contains(model.WithAncestors([]*model.Table{parent}), v.table) &&
			!slices.ContainsFunc(fk.Columns, func(name string) bool { return v.table.Attribute(name) == nil }) {
			weight = fault
		}
	}
	v.report(weight, v.table.Pos, "", "the database has the foreign key %s -> %s, which the definition lacks", listed(fk.Columns), name)
}

func (v *verifier) uniqueIndexes() {
	for _, index := range v.table.DeclaredIndexes() {
		enforces := func(stored *catalog.StoredIndex) bool {
			return stored.Unique && catalog.SameSet(stored.Columns, index.Attributes)
		}
		if index.Unique && !catalog.SameSet(v.stored.Key, index.Attributes) && !slices.ContainsFunc(v.stored.Indexes, enforces) {
			v.report(warning, v.table.Pos, "", "the unique index %s is missing from the database, so nothing refuses duplicates", listed(index.Attributes))
		}
	}
}
