package sqlite

import (
	"context"
	"encoding/json"
	"strings"

	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/model"
)

// The one parameter is a JSON array of the names of tables. The joins are cross joins, so that no pragma runs on another.
const (
	fromTables = " FROM json_each(?) wanted CROSS JOIN sqlite_master t ON t.name = wanted.value ->> 'name'"
	selectName = "SELECT wanted.value ->> 'stored', "

	tablesQuery  = selectName + "t.name, t.type, t.sql" + fromTables
	columnsQuery = selectName + "c.name, c.type, c.`notnull`, c.dflt_value, c.hidden" + fromTables +
		" CROSS JOIN pragma_table_xinfo(t.name) c WHERE t.type = 'table' ORDER BY c.cid"
	keysQuery    = selectName + "c.name" + fromTables + " CROSS JOIN pragma_table_info(t.name) c WHERE t.type = 'table' AND c.pk > 0 ORDER BY c.pk"
	indexesQuery = selectName + "i.name, c.name, i.`unique`, i.partial" + fromTables +
		" CROSS JOIN pragma_index_list(t.name) i CROSS JOIN pragma_index_info(i.name) c WHERE i.origin <> 'pk' ORDER BY i.seq DESC, c.seqno"
	// A foreign key that names no columns refers to the primary key.
	foreignKeysQuery = selectName + "k.id, k.`from`, k.`table`, coalesce(k.`to`, (SELECT name FROM pragma_table_info(k.`table`) WHERE pk = k.seq + 1))" +
		fromTables + " CROSS JOIN pragma_foreign_key_list(t.name) k ORDER BY k.id DESC, k.seq"
)

// splitName undoes storedName. A table of another tool's, with no dot in its name, has no database.
func splitName(name string) catalog.TableName {
	if i := strings.LastIndexByte(name, '.'); i > 0 {
		return catalog.TableName{Database: name[:i], Stored: name[i+1:]}
	}
	return catalog.TableName{Stored: name}
}

func eachTable(ctx context.Context, db *engine.DB, f func(name string)) error {
	return db.ReadText(ctx, "SELECT name FROM sqlite_master WHERE type IN ('table', 'view')", nil, 1, func(row []string) { f(row[0]) })
}

// ListDatabases returns the schema of each table.
func (Dialect) ListDatabases(ctx context.Context, db *engine.DB) (names []string, err error) {
	err = eachTable(ctx, db, func(name string) {
		if database := splitName(name).Database; database != "" {
			names = append(names, database)
		}
	})
	return names, err
}

// ReadDependencies returns which tables refer to which.
func (Dialect) ReadDependencies(ctx context.Context, db *engine.DB) (catalog.Dependencies, error) {
	const query = "SELECT t.name, k.`table` FROM sqlite_master t CROSS JOIN pragma_foreign_key_list(t.name) k WHERE t.type = 'table' AND k.seq = 0"
	found := catalog.Dependencies{IgnoreCase: true}
	err := db.ReadText(ctx, query, nil, 2, func(row []string) { found.Add(splitName(row[0]), splitName(row[1])) })
	return found, err
}

// ReadTables describes the tables of a schema.
func (d Dialect) ReadTables(ctx context.Context, db *engine.DB, database string, only []string) (map[string]*catalog.StoredTable, error) {
	wanted, err := findTables(ctx, db, database, only)
	if err != nil {
		return nil, err
	}
	texts := map[*catalog.StoredTable]tableText{}
	return catalog.Describe(ctx, db, database, []any{wanted},
		catalog.Query{SQL: tablesQuery, Columns: 3, Add: func(t *catalog.StoredTable, row []string) {
			texts[t] = readTableText(row[2])
			t.TableName, t.Quoted, t.View, t.Comment = splitName(row[0]), d.Quote(row[0]), row[1] == "view", texts[t].comment
		}},
		catalog.Query{SQL: columnsQuery, Columns: 5, Add: func(t *catalog.StoredTable, row []string) {
			t.Columns = append(t.Columns, d.readColumn(texts[t], row))
		}},
		catalog.Query{SQL: keysQuery, Columns: 1, Add: func(t *catalog.StoredTable, row []string) {
			t.Key = append(t.Key, foldName(row[0]))
		}},
		catalog.Query{SQL: indexesQuery, Columns: 4, Add: func(t *catalog.StoredTable, row []string) {
			t.AddToIndex(row[0], foldName(row[1]), row[2] == "1", row[1] == "" || row[3] == "1")
		}},
		catalog.Query{SQL: foreignKeysQuery, Columns: 4, Add: func(t *catalog.StoredTable, row []string) {
			t.AddToForeignKey(row[0], foldName(row[1]), splitName(row[2]), foldName(row[3]))
		}})
}

// findTables returns the parameter of the queries.
func findTables(ctx context.Context, db *engine.DB, database string, only []string) (string, error) {
	asked := map[string]string{}
	for _, stored := range only {
		asked[foldName(stored)] = stored
	}
	wanted := []map[string]string{}
	err := eachTable(ctx, db, func(name string) {
		split := splitName(name)
		stored, isAsked := asked[foldName(split.Stored)]
		if only == nil {
			stored, isAsked = split.Stored, true
		}
		if isAsked && foldName(split.Database) == foldName(database) {
			wanted = append(wanted, map[string]string{"name": name, "stored": stored})
		}
	})
	if err != nil {
		return "", err
	}
	text, err := json.Marshal(wanted)
	return string(text), err
}

// foldName lowers what SQLite ignores the case of, which is ASCII alone.
func foldName(name string) string {
	return strings.Map(func(r rune) rune {
		if 'A' <= r && r <= 'Z' {
			return r + 'a' - 'A'
		}
		return r
	}, name)
}

// Holds reports whether a column has the attribute's type or, if another tool made it, at least its class of storage.
func (Dialect) Holds(c *catalog.StoredColumn, a *model.Attribute) bool {
	if c.Checked {
		return c.Plain.Same(a.Type) && c.Plain.Base == a.Type.Base
	}
	return c.Plain.Declared != "" && storage(c.Plain) == storage(a.Type)
}
