package mysql

import (
	"context"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/sqlgen"
)

// The queries join nothing, since MariaDB would then open every table of the server. They keep away
// from table_constraints and referential_constraints, which it hides from a user who may only read.
const notSystem = " NOT IN ('information_schema', 'mysql', 'performance_schema', 'sys')"

// ListDatabases returns the databases that the user can see.
func (Dialect) ListDatabases(ctx context.Context, db *engine.DB) (names []string, err error) {
	err = db.ReadText(ctx, "SELECT schema_name FROM information_schema.schemata WHERE schema_name"+notSystem, nil, 1,
		func(row []string) { names = append(names, row[0]) })
	return names, err
}

// ReadDependencies returns which tables refer to which.
func (Dialect) ReadDependencies(ctx context.Context, db *engine.DB) (found catalog.Dependencies, err error) {
	const query = "SELECT table_schema, table_name, referenced_table_schema, referenced_table_name, @@lower_case_table_names" +
		" FROM information_schema.key_column_usage WHERE referenced_table_name IS NOT NULL AND ordinal_position = 1 AND table_schema" + notSystem
	err = db.ReadText(ctx, query, nil, 5, func(row []string) {
		found.IgnoreCase = row[4] != "0"
		found.Add(catalog.TableName{Database: row[0], Stored: row[1]}, catalog.TableName{Database: row[2], Stored: row[3]})
	})
	return found, err
}

// ReadTables describes the tables of a database.
func (Dialect) ReadTables(ctx context.Context, db *engine.DB, database string, only []string) (map[string]*catalog.StoredTable, error) {
	where, args := " WHERE table_schema = ?", []any{database}
	if only != nil {
		where += " AND table_name IN (" + sqlgen.Join(only, func(string) string { return "?" }) + ")"
		for _, name := range only {
			args = append(args, name)
		}
	}
	r := reader{collations: map[*catalog.StoredTable]string{}}
	return catalog.Describe(ctx, db, database, args,
		catalog.Query{
			SQL:     "SELECT table_name, table_schema, table_type, table_comment, table_collation, version() FROM information_schema.tables" + where,
			Columns: 5, Add: r.table,
		},
		catalog.Query{
			SQL: "SELECT table_name, column_name, column_type, is_nullable, column_default IS NOT NULL, column_default, extra, column_comment, collation_name" +
				" FROM information_schema.columns" + where + " ORDER BY ordinal_position",
			Columns: 8, Add: r.column,
		},
		catalog.Query{
			SQL:     "SELECT table_name, index_name, column_name, non_unique, sub_part, index_type FROM information_schema.statistics" + where + " ORDER BY seq_in_index, index_name",
			Columns: 5, Add: addToIndex,
		},
		catalog.Query{ // the server numbers the names: x_ibfk_9, x_ibfk_10
			SQL: "SELECT table_name, constraint_name, column_name, referenced_table_schema, referenced_table_name, referenced_column_name" +
				" FROM information_schema.key_column_usage" + where + " AND referenced_table_name IS NOT NULL ORDER BY length(constraint_name), constraint_name, ordinal_position",
			Columns: 5, Add: addToForeignKey,
		})
}

// reader keeps what the list of tables tells about their columns.
type reader struct {
	mariaDB    bool
	collations map[*catalog.StoredTable]string
}

func (r *reader) table(t *catalog.StoredTable, row []string) {
	t.Database, t.View, t.Comment = row[0], strings.Contains(row[1], "VIEW"), row[2]
	r.collations[t], r.mariaDB = row[3], strings.Contains(row[4], "MariaDB")
}

func (r *reader) column(t *catalog.StoredTable, row []string) {
	native, hasDefault, text, extra, collation := row[1], row[3] == "1", row[4], strings.ToLower(row[5]), row[7]
	c := &catalog.StoredColumn{
		Name: strings.ToLower(row[0]), Native: native, Plain: plainType(native), Comment: row[6],
		Nullable: row[2] == "YES", AutoIncrement: strings.Contains(extra, "auto_increment"),
	}
	// MariaDB's json is longtext with this collation. Its constraint is hidden from a user who may only read.
	if r.mariaDB && native == "longtext" && collation == "utf8mb4_bin" && collation != r.collations[t] {
		c.Plain = catalog.TypeNamed("json")
	}
	c.Touched = strings.Contains(extra, "on update")
	c.UTF8 = strings.HasPrefix(collation, "utf8")
	c.Computed = c.Touched || strings.Contains(extra, " generated")
	// The catalog is in utf8mb3, which lacks emoji and arbitrary bytes.
	c.Blurred = strings.Contains(native+text, "?") && (strings.HasPrefix(collation, "utf8mb4") || c.Plain.Kind == value.Bytes)
	if hasDefault && r.mariaDB {
		c.Default = expressionDefault(c.Plain, text)
	} else if hasDefault {
		c.Default = mysqlDefault(c.Plain, text, strings.Contains(extra, "default_generated"))
	}
	t.Columns = append(t.Columns, c)
}

func addToIndex(t *catalog.StoredTable, row []string) {
	name, column, unique := row[0], strings.ToLower(row[1]), row[2] == "0"
	if name == "PRIMARY" {
		t.Key = append(t.Key, column)
		return
	}
	t.AddToIndex(name, column, unique, column == "" || row[3] != "" || row[4] != "BTREE" && row[4] != "HASH")
}

func addToForeignKey(t *catalog.StoredTable, row []string) {
	t.AddToForeignKey(row[0], strings.ToLower(row[1]), catalog.TableName{Database: row[2], Stored: row[3]}, strings.ToLower(row[4]))
}
