package dbsource

import (
	"context"
	"fmt"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
)

// widenBools makes an int8 of each bool in which a lab keeps small numbers, as its default or its rows show.
// It reads a table once for all such columns.
func (r *reader) widenBools(ctx context.Context, t *table) error {
	var bools []*catalog.StoredColumn
	for _, c := range t.Columns {
		if c.IsLooseBool() {
			bools = append(bools, c)
		}
	}
	if bools == nil || t.failed {
		return nil
	}
	var tests []string
	for _, c := range bools {
		tests = append(tests, "max("+r.db.Dialect().Quote(c.Name)+" NOT IN (0, 1))")
	}
	wide := make([]bool, len(bools))
	err := r.db.ReadText(ctx, "SELECT "+strings.Join(tests, ", ")+" FROM "+t.Quoted, nil, len(bools), func(row []string) {
		for i, cell := range row {
			wide[i] = cell == "1"
		}
	})
	if ctx.Err() != nil {
		return fmt.Errorf("reading %s: %w", t.TableName, ctx.Err())
	}
	if err != nil { // a user may see a table whose rows are closed to them
		r.Warnings.Warnf(t.draft.Pos, "cannot tell whether its bool attributes hold only 0 and 1: %v", err)
	}
	for i, c := range bools {
		_, notBool := value.Parse(value.Bool, c.Default.Text)
		if wide[i] || c.Default.Kind == catalog.LiteralDefault && notBool != nil {
			r.Warnings.Warnf(t.draft.Pos, "%s holds other numbers than 0 and 1, so it is imported as int8, not as %s", c.Name, c.Type)
			c.Type = catalog.TypeNamed("int8")
		}
	}
	return nil
}
