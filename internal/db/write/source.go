package write

import (
	"fmt"
	"maps"
	"slices"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/model"
)

// Row is a row to insert. Both slices follow the table's attributes.
type Row struct {
	Values []value.Value
	// Default marks the attributes that are left out. An auto-increment
	// attribute that is NULL or 0 is left out too.
	Default []bool
}

// Source fills in the next row, which arrives all NULL with no Default, or says that there is none.
type Source func(row Row) (more bool, err error)

// Mappings returns a source of rows that name their values, and leave out the other attributes.
func Mappings(t *model.Table, rows []map[string]value.Value) Source {
	next := 0
	return func(row Row) (bool, error) {
		if next == len(rows) {
			return false, nil
		}
		mapping, known := rows[next], 0
		for i, a := range t.Attributes {
			v, given := mapping[a.Name]
			row.Values[i], row.Default[i] = v, !given
			if given {
				known++
			}
		}
		if known < len(mapping) {
			names := slices.Sorted(maps.Keys(mapping))
			name := names[slices.IndexFunc(names, func(name string) bool { return t.Attribute(name) == nil })]
			return false, &RowError{Table: t, Index: next, Count: 1,
				Err: fmt.Errorf("%w: there is no attribute %s%s", engine.ErrInvalidValue, diag.Quote(name), diag.Suggest(name, model.Names(t.Attributes)))}
		}
		next++
		return true, nil
	}
}

// RowError says which rows of an insert were refused.
type RowError struct {
	Table     *model.Table
	Attribute string // empty where the database refused the row
	// The fault is in one of Count rows from Index, which counts from 0. Count is more than 1
	// only where the database refused a batch, and InsertOptions.Locate was not set.
	Index, Count int
	Err          error
}

func (e *RowError) Error() string {
	place := fmt.Sprintf("row %d", e.Index+1)
	if e.Count > 1 {
		place = fmt.Sprintf("rows %d to %d", e.Index+1, e.Index+e.Count)
	}
	if e.Attribute != "" {
		place += ", attribute " + e.Attribute
	}
	return fmt.Sprintf("inserting into %s, %s: %v", e.Table.FullName(), place, e.Err)
}

func (e *RowError) Unwrap() error { return e.Err }
