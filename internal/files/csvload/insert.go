package csvload

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"sort"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/schema/model"
)

// Insert inserts all the rows that r reads, or none, and returns how many it read.
// A row that the database refuses is reported at its line of the file.
func Insert(ctx context.Context, db *engine.DB, file string, t *model.Table, r *Reader, d write.Duplicates) (int, error) {
	next, stop := iter.Pull2(r.Rows())
	defer stop()
	var lines lineMap
	n, err := write.Insert(ctx, db, t, func(row write.Row) (bool, error) {
		read, err, more := next()
		if !more || err != nil {
			return false, err
		}
		copy(row.Values, read.Values)
		copy(row.Default, read.Default)
		for _, i := range r.columns {
			// Left out, the attribute would keep its old value where the row updates another.
			if i >= 0 && read.Default[i] && !t.Attributes[i].Default.IsNull() {
				row.Values[i], row.Default[i] = t.Attributes[i].Default, false
			}
		}
		lines.add(read.Line)
		return true, nil
	}, write.InsertOptions{Duplicates: d, Locate: true})
	if refused, ok := errors.AsType[*write.RowError](err); ok {
		message := fmt.Sprintf("%s refuses this row: %v", t.FullName(), refused.Err)
		if errors.Is(err, engine.ErrMissingParent) {
			message += "; load the parent first:" + parents(t)
		}
		return 0, &diag.Diagnostic{Pos: diag.Pos{File: file, Line: lines.line(refused.Index)}, Message: message, Err: err}
	}
	return n, err
}

func parents(t *model.Table) (list string) {
	for _, fk := range t.ForeignKeys {
		list += fmt.Sprintf(" (%s) -> %s", strings.Join(fk.Attributes, ", "), fk.Parent.FullName())
	}
	return list
}

// lineMap finds the line of a row. It grows only where a row is not on the line after the last.
type lineMap struct {
	rows  int
	jumps []jump
}

type jump struct{ row, line int }

func (m *lineMap) add(line int) {
	if len(m.jumps) == 0 || m.line(m.rows) != line {
		m.jumps = append(m.jumps, jump{m.rows, line})
	}
	m.rows++
}

func (m *lineMap) line(row int) int {
	last := m.jumps[sort.Search(len(m.jumps), func(i int) bool { return m.jumps[i].row > row })-1]
	return last.line + row - last.row
}
