package write

import (
	"slices"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// Duplicates says what becomes of a row whose key is taken, also by an earlier row of the same insert.
type Duplicates uint8

const (
	// Refuse fails with ErrDuplicate.
	Refuse Duplicates = iota
	// Skip leaves out a row whose key, or whose value in a unique index, is taken.
	Skip
	// Overwrite assigns the given secondary attributes to the row that has the key; those left out stay
	// as they are. A clash with another row in a unique index fails with ErrDuplicate.
	Overwrite
)

// Conflict describes the clause that skips or updates duplicates.
type Conflict struct {
	Table  string   // quoted
	Key    []string // not quoted, like Assign
	Update bool
	Assign []string
}

// onDuplicate returns the clause, with its leading space, that ends an INSERT of the given attributes.
// Where it updates, the statement must not hold the same key twice.
func onDuplicate(db *engine.DB, t *model.Table, d Duplicates, given, only []*model.Attribute) string {
	if d == Refuse {
		return ""
	}
	c := Conflict{Table: db.Table(t), Key: t.KeyColumns(), Update: d == Overwrite}
	for _, a := range given {
		if c.Update && !a.Key && (only == nil || slices.Contains(only, a)) {
			c.Assign = append(c.Assign, a.Name)
		}
	}
	return " " + dialectOf(db).OnDuplicate(c)
}

// OnConflict spells the clause for the engines that have ON CONFLICT.
func (c Conflict) OnConflict(q sqlgen.Quoter) string {
	switch {
	case !c.Update:
		return "ON CONFLICT DO NOTHING"
	case len(c.Assign) == 0:
		return "ON CONFLICT " + sqlgen.List(q, c.Key) + " DO NOTHING"
	}
	return "ON CONFLICT " + sqlgen.List(q, c.Key) + " DO UPDATE SET " +
		sqlgen.Join(c.Assign, func(name string) string { return q.Quote(name) + " = excluded." + q.Quote(name) })
}
