package postgres

import (
	"context"
	"encoding/json"
	"strings"

	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/engine"
)

// The queries read pg_catalog, since information_schema hides constraints from a user who may only read.
// They look names up in subqueries: the planner orders a long join badly until the catalog has been analyzed.
const (
	fromTables = ` FROM pg_catalog.pg_class t JOIN pg_catalog.pg_namespace n ON n.oid = t.relnamespace`
	// The second parameter is a JSON array of names, or null for all.
	whereTables = ` WHERE t.relnamespace = (SELECT oid FROM pg_catalog.pg_namespace WHERE nspname = $1)
		AND t.relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT t.relispartition
		AND ($2::text = 'null' OR t.relname::text IN (SELECT jsonb_array_elements_text(nullif($2::text, 'null')::jsonb)))`
	// A foreign key has a copy for each partition of either table.
	joinForeignKeys = ` JOIN pg_catalog.pg_constraint k ON k.conrelid = t.oid AND k.contype = 'f' AND k.conparentid = 0`
	parentName      = `(SELECT nspname FROM pg_catalog.pg_namespace n JOIN pg_catalog.pg_class p ON p.relnamespace = n.oid WHERE p.oid = k.confrelid),
		(SELECT relname FROM pg_catalog.pg_class WHERE oid = k.confrelid)`
	columnName = `(SELECT attname FROM pg_catalog.pg_attribute WHERE attrelid = t.oid AND attnum = c.own)`

	tablesQuery = `SELECT t.relname, t.relkind NOT IN ('r', 'p'), pg_catalog.obj_description(t.oid, 'pg_class') FROM pg_catalog.pg_class t` + whereTables

	columnsQuery = `SELECT t.relname, a.attname,
		coalesce((SELECT pg_catalog.format_type(typbasetype, typtypmod) FROM pg_catalog.pg_type WHERE oid = a.atttypid AND typtype = 'd'),
			pg_catalog.format_type(a.atttypid, a.atttypmod)),
		a.attnotnull, a.attidentity <> '',
		(SELECT pg_catalog.pg_get_expr(adbin, adrelid) FROM pg_catalog.pg_attrdef WHERE a.atthasdef AND adrelid = t.oid AND adnum = a.attnum),
		pg_catalog.col_description(t.oid, a.attnum),
		(SELECT json_agg(enumlabel ORDER BY enumsortorder)::text FROM pg_catalog.pg_enum WHERE enumtypid = a.atttypid),
		(SELECT pg_catalog.pg_get_expr(conbin, conrelid) FROM pg_catalog.pg_constraint k
			WHERE conrelid = t.oid AND contype = 'c' AND conkey = ARRAY[a.attnum] ORDER BY k.oid LIMIT 1),
		a.attgenerated <> '' OR a.attidentity = 'a'
		FROM pg_catalog.pg_class t JOIN pg_catalog.pg_attribute a ON a.attrelid = t.oid AND a.attnum > 0 AND NOT a.attisdropped` + whereTables + ` ORDER BY a.attnum`

	indexesQuery = `SELECT t.relname, (SELECT relname FROM pg_catalog.pg_class WHERE oid = x.indexrelid), ` + columnName + `, x.indisprimary, x.indisunique,
		c.own = 0 OR x.indpred IS NOT NULL OR NOT pg_catalog.pg_index_column_has_property(x.indexrelid, 1, 'orderable')
		FROM pg_catalog.pg_class t JOIN pg_catalog.pg_index x ON x.indrelid = t.oid AND x.indisvalid
		JOIN LATERAL unnest(x.indkey::int2[]) WITH ORDINALITY c(own, place) ON c.place <= x.indnkeyatts` + whereTables + ` ORDER BY x.indexrelid, c.place`

	foreignKeysQuery = `SELECT t.relname, k.conname, ` + columnName + `, ` + parentName + `,
		(SELECT attname FROM pg_catalog.pg_attribute WHERE attrelid = k.confrelid AND attnum = c.parents) FROM pg_catalog.pg_class t` + joinForeignKeys + `
		CROSS JOIN LATERAL unnest(k.conkey, k.confkey) WITH ORDINALITY c(own, parents, place)` + whereTables + ` ORDER BY k.oid, c.place`

	dependenciesQuery = `SELECT n.nspname, t.relname, ` + parentName + fromTables + joinForeignKeys + ` WHERE pg_catalog.has_schema_privilege(n.oid, 'USAGE')`
)

// ListDatabases returns the schemas.
func (Dialect) ListDatabases(ctx context.Context, db *engine.DB) (names []string, err error) {
	err = db.ReadText(ctx, "SELECT nspname FROM pg_catalog.pg_namespace WHERE nspname !~ '^pg_' AND nspname <> 'information_schema'", nil, 1,
		func(row []string) { names = append(names, row[0]) })
	return names, err
}

// ReadDependencies returns which tables refer to which. It leaves out the schemas that the user may not use.
func (Dialect) ReadDependencies(ctx context.Context, db *engine.DB) (found catalog.Dependencies, err error) {
	err = db.ReadText(ctx, dependenciesQuery, nil, 4, func(row []string) {
		found.Add(catalog.TableName{Database: row[0], Stored: row[1]}, catalog.TableName{Database: row[2], Stored: row[3]})
	})
	return found, err
}

// ReadTables describes the tables of a schema.
func (Dialect) ReadTables(ctx context.Context, db *engine.DB, database string, only []string) (map[string]*catalog.StoredTable, error) {
	names, err := json.Marshal(only)
	if err != nil {
		return nil, err
	}
	return catalog.Describe(ctx, db, database, []any{database, string(names)},
		catalog.Query{SQL: tablesQuery, Columns: 2, Add: func(t *catalog.StoredTable, row []string) {
			t.View, t.Comment = row[0] == "true", row[1]
		}},
		catalog.Query{SQL: columnsQuery, Columns: 9, Add: addColumn},
		catalog.Query{SQL: indexesQuery, Columns: 5, Add: addToIndex},
		catalog.Query{SQL: foreignKeysQuery, Columns: 5, Add: func(t *catalog.StoredTable, row []string) {
			t.AddToForeignKey(row[0], row[1], catalog.TableName{Database: row[2], Stored: row[3]}, row[4])
		}})
}

func addColumn(t *catalog.StoredTable, row []string) {
	identity, expression, labels, condition := row[3] == "true", row[4], row[6], row[7]
	c := &catalog.StoredColumn{Name: row[0], Native: row[1], Nullable: row[2] != "true", Computed: row[8] == "true", Comment: unescapeComment(row[5])}
	var members []string
	if json.Unmarshal([]byte(labels), &members) == nil {
		c.Plain = enumOf(members)
		c.Native = c.Plain.Declared
	} else {
		c.Plain, c.Checked = plainType(c.Native, condition)
	}
	if c.AutoIncrement = identity || strings.HasPrefix(expression, "nextval("); !c.AutoIncrement && !c.Computed {
		c.Default = readDefault(c.Plain, expression)
		c.DefaultInUTC = strings.Contains(expression, "timezone('UTC'")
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

func addToIndex(t *catalog.StoredTable, row []string) {
	if row[2] == "true" {
		t.Key = append(t.Key, row[1])
		return
	}
	t.AddToIndex(row[0], row[1], row[3] == "true", row[4] == "true")
}
