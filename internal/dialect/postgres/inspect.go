package postgres

import (
	"context"
	"encoding/json"
	"strings"

	"github.com/djgen/djgen/internal/engine"
)

// The queries read pg_catalog, since information_schema hides constraints from a user who may only read.
const (
	fromTables = ` FROM pg_catalog.pg_class t JOIN pg_catalog.pg_namespace n ON n.oid = t.relnamespace`
	// The second parameter is a JSON array of names, or null for all.
	whereTables = ` WHERE n.nspname = $1 AND t.relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT t.relispartition
		AND ($2::text = 'null' OR t.relname::text IN (SELECT jsonb_array_elements_text(nullif($2::text, 'null')::jsonb)))`
	// A foreign key has a copy for each partition of either table.
	joinForeignKeys = ` JOIN pg_catalog.pg_constraint k ON k.conrelid = t.oid AND k.contype = 'f' AND k.conparentid = 0
		JOIN pg_catalog.pg_class p ON p.oid = k.confrelid JOIN pg_catalog.pg_namespace pn ON pn.oid = p.relnamespace`

	tablesQuery = `SELECT t.relname, t.relkind NOT IN ('r', 'p'), pg_catalog.obj_description(t.oid, 'pg_class')` + fromTables + whereTables

	columnsQuery = `SELECT t.relname, a.attname,
		CASE y.typtype WHEN 'd' THEN pg_catalog.format_type(y.typbasetype, y.typtypmod) ELSE pg_catalog.format_type(a.atttypid, a.atttypmod) END,
		a.attnotnull, a.attidentity <> '', pg_catalog.pg_get_expr(d.adbin, d.adrelid), pg_catalog.col_description(t.oid, a.attnum),
		(SELECT json_agg(e.enumlabel ORDER BY e.enumsortorder)::text FROM pg_catalog.pg_enum e WHERE e.enumtypid = a.atttypid),
		(SELECT pg_catalog.pg_get_expr(k.conbin, k.conrelid) FROM pg_catalog.pg_constraint k
			WHERE k.conrelid = t.oid AND k.contype = 'c' AND k.conkey = ARRAY[a.attnum] ORDER BY k.oid LIMIT 1),
		a.attgenerated <> '' OR a.attidentity = 'a'` + fromTables + `
		JOIN pg_catalog.pg_attribute a ON a.attrelid = t.oid AND a.attnum > 0 AND NOT a.attisdropped
		JOIN pg_catalog.pg_type y ON y.oid = a.atttypid
		LEFT JOIN pg_catalog.pg_attrdef d ON d.adrelid = t.oid AND d.adnum = a.attnum` + whereTables + ` ORDER BY a.attnum`

	indexesQuery = `SELECT t.relname, i.relname, a.attname, x.indisprimary, x.indisunique,
		a.attname IS NULL OR x.indpred IS NOT NULL OR m.amname <> 'btree'` + fromTables + `
		JOIN pg_catalog.pg_index x ON x.indrelid = t.oid AND x.indisvalid
		JOIN pg_catalog.pg_class i ON i.oid = x.indexrelid JOIN pg_catalog.pg_am m ON m.oid = i.relam
		JOIN LATERAL unnest(x.indkey::int2[]) WITH ORDINALITY c(attnum, place) ON c.place <= x.indnkeyatts
		LEFT JOIN pg_catalog.pg_attribute a ON a.attrelid = t.oid AND a.attnum = c.attnum` + whereTables + ` ORDER BY i.oid, c.place`

	foreignKeysQuery = `SELECT t.relname, k.conname, a.attname, pn.nspname, p.relname, pa.attname` + fromTables + joinForeignKeys + `
		CROSS JOIN LATERAL unnest(k.conkey, k.confkey) WITH ORDINALITY c(attnum, parent_attnum, place)
		JOIN pg_catalog.pg_attribute a ON a.attrelid = t.oid AND a.attnum = c.attnum
		JOIN pg_catalog.pg_attribute pa ON pa.attrelid = p.oid AND pa.attnum = c.parent_attnum` + whereTables + ` ORDER BY k.oid, c.place`
)

// ListDatabases returns the schemas.
func (Dialect) ListDatabases(ctx context.Context, db *engine.DB) (names []string, err error) {
	err = db.ReadText(ctx, "SELECT nspname FROM pg_catalog.pg_namespace WHERE nspname !~ '^pg_' AND nspname <> 'information_schema'", nil, 1,
		func(row []string) { names = append(names, row[0]) })
	return names, err
}

// ReadDependencies returns which tables refer to which. It leaves out the schemas that the user may not use.
func (Dialect) ReadDependencies(ctx context.Context, db *engine.DB) (found engine.Dependencies, err error) {
	const query = "SELECT n.nspname, t.relname, pn.nspname, p.relname" + fromTables + joinForeignKeys + " WHERE pg_catalog.has_schema_privilege(n.oid, 'USAGE')"
	err = db.ReadText(ctx, query, nil, 4, func(row []string) {
		found.Add(engine.TableName{Database: row[0], Stored: row[1]}, engine.TableName{Database: row[2], Stored: row[3]})
	})
	return found, err
}

// ReadTables describes the tables of a schema.
func (Dialect) ReadTables(ctx context.Context, db *engine.DB, database string, only []string) (map[string]*engine.StoredTable, error) {
	names, err := json.Marshal(only)
	if err != nil {
		return nil, err
	}
	return db.Describe(ctx, database, []any{database, string(names)},
		engine.CatalogQuery{SQL: tablesQuery, Columns: 2, Add: func(t *engine.StoredTable, row []string) {
			t.View, t.Comment = row[0] == "true", row[1]
		}},
		engine.CatalogQuery{SQL: columnsQuery, Columns: 9, Add: addColumn},
		engine.CatalogQuery{SQL: indexesQuery, Columns: 5, Add: addToIndex},
		engine.CatalogQuery{SQL: foreignKeysQuery, Columns: 5, Add: func(t *engine.StoredTable, row []string) {
			t.AddToForeignKey(row[0], row[1], engine.TableName{Database: row[2], Stored: row[3]}, row[4])
		}})
}

func addColumn(t *engine.StoredTable, row []string) {
	identity, expression, labels, condition := row[3] == "true", row[4], row[6], row[7]
	c := &engine.StoredColumn{Name: row[0], Native: row[1], Nullable: row[2] != "true", Computed: row[8] == "true", Comment: unescapeComment(row[5])}
	var members []string
	if json.Unmarshal([]byte(labels), &members) == nil {
		c.Plain = enumOf(members)
		c.Native = c.Plain.Declared
	} else {
		c.Plain, c.Checked = plainType(c.Native, condition)
	}
	if c.AutoIncrement = identity || strings.HasPrefix(expression, "nextval("); !c.AutoIncrement && !c.Computed {
		c.Default = readDefault(c.Plain, expression)
	}
	t.Columns = append(t.Columns, c)
}

// unescapeComment drops the backslash that DataJoint puts before each double quote for MySQL's sake.
func unescapeComment(comment string) string {
	if strings.Count(comment, `\"`) == strings.Count(comment, `"`) {
		return strings.ReplaceAll(comment, `\"`, `"`)
	}
	return comment
}

func addToIndex(t *engine.StoredTable, row []string) {
	if row[2] == "true" {
		t.Key = append(t.Key, row[1])
		return
	}
	t.AddToIndex(row[0], row[1], row[3] == "true", row[4] == "true")
}
