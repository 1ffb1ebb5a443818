package migrate

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// chunkSize bounds the terms of one statement, well within what SQLite parses.
const chunkSize = 100

// cell returns what a row of contents holds in a column. It is NULL where the server decides.
func cell(r row, a *model.Attribute) value.Value {
	if v, given := r[a.Name]; given {
		return v
	}
	return a.Default
}

// isStored returns the condition that a stored row keeps a row of contents from being inserted, as it does in declare.
func (p *planner) isStored(t *table, r row, valueOf func(*column) string) string {
	identities := [][]string{t.want.KeyColumns()}
	if slices.ContainsFunc(t.want.Key(), func(a *model.Attribute) bool { return cell(r, a).IsNull() }) {
		// The server makes the key, so only what the row says can identify it.
		identities[0] = filter(slices.Sorted(maps.Keys(r)), func(name string) bool {
			return !r[name].IsNull() && r[name].Kind() != value.JSON
		})
	}
	for _, index := range t.want.DeclaredIndexes() {
		if index.Unique {
			identities = append(identities, index.Attributes)
		}
	}
	return strings.Join(each(identities, func(names []string) string {
		return allOf(each(names, func(name string) string {
			c := t.column(name)
			return valueOf(c) + " = " + p.backend.literal(cell(r, c.want), c.want.Type)
		}))
	}), " OR ")
}

func allOf(conditions []string) string {
	if len(conditions) == 0 {
		return "1 = 1"
	}
	return strings.Join(conditions, " AND ")
}

// assumeContents takes as missing the rows that the old definition lacks.
func (p *planner) assumeContents(t *table) {
	var old []row
	if was := p.wasOf[t.stored]; was != nil {
		old = was.Contents
	}
	t.contents = filter(t.want.Contents, func(r row) bool {
		return !slices.ContainsFunc(old, func(other row) bool { return maps.Equal(r, other) })
	})
}

// findContents asks which rows of contents a table will lack once it is altered.
func (p *planner) findContents(ctx context.Context, t *table) error {
	if t.stored == nil {
		t.contents = t.want.Contents
		return nil
	}
	for chunk := range slices.Chunk(t.want.Contents, chunkSize) {
		tests := each(chunk, func(r row) string {
			return "CASE WHEN EXISTS (SELECT 1 FROM " + t.stored.Quoted + " WHERE " + p.isStored(t, r, p.value) + ") THEN 1 ELSE 0 END"
		})
		err := p.live.ReadText(ctx, "SELECT "+strings.Join(tests, ", "), nil, len(tests), func(found []string) {
			for i, r := range chunk {
				if found[i] == "0" {
					t.contents = append(t.contents, r)
				}
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// insertContents inserts each missing row unless it has come meanwhile.
func (p *planner) insertContents(t *table) Step {
	quoted := p.quoted(t.name)
	statements := each(t.contents, func(r row) string {
		given := filter(t.columns, func(c *column) bool {
			_, has := r[c.want.Name]
			return has || !c.want.Default.IsNull() || c.want.Nullable
		})
		names := each(given, func(c *column) string { return c.want.Name })
		values := each(given, func(c *column) string { return p.backend.assign(c, p.backend.literal(cell(r, c.want), c.want.Type)) })
		stored := p.isStored(t, r, func(c *column) string { return p.backend.convert(p.quote(c.want.Name), c.want.Type, c.want.Type) })
		return "INSERT INTO " + quoted + " " + sqlgen.List(p.db.Dialect(), names) + " SELECT " + strings.Join(values, ", ") +
			" FROM (SELECT 1) AS one WHERE NOT EXISTS (SELECT 1 FROM " + quoted + " WHERE " + stored + ")"
	})
	return Step{"insert " + count(len(t.contents), "row") + " of contents into " + t.title(), statements}
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
