package migrate

import (
	"fmt"
	"strings"

	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/query/sqlgen"
)

func (g *postgreSQL) refuse(t *table) {
	for _, c := range filter(t.columns, func(c *column) bool { return c.retyped }) {
		g.refuseColumn(c)
	}
}

// tableNamed gives database.table for the number of a table.
func tableNamed(oid string) string {
	return "(SELECT nspname || '.' || relname FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = relnamespace WHERE c.oid = " + oid + ")"
}

func (*postgreSQL) children() string {
	return "SELECT " + tableNamed("conrelid") + " AS child, " + tableNamed("confrelid") + " || '.' || attname AS parent FROM pg_catalog.pg_constraint" +
		" JOIN pg_catalog.pg_attribute ON attrelid = confrelid AND attnum = ANY (confkey) WHERE contype = 'f' AND conparentid = 0"
}

// code gives the functions of triggers. The server keeps views as trees, which follow a rename.
func (*postgreSQL) code() string {
	return "SELECT 'trigger ' || tgname || ' on ' || " + tableNamed("tgrelid") + " AS name, prosrc AS body, nspname AS home, " + tableNamed("tgrelid") + " AS owner" +
		" FROM pg_catalog.pg_trigger JOIN pg_catalog.pg_proc f ON f.oid = tgfoid JOIN pg_catalog.pg_class t ON t.oid = tgrelid" +
		" JOIN pg_catalog.pg_namespace s ON s.oid = t.relnamespace WHERE NOT tgisinternal"
}

func (g *postgreSQL) mentions(body, word string) string {
	return body + " ~* " + g.text(wordPattern(word))
}

func (g *postgreSQL) tableNames(databases []string) string {
	return "SELECT schemaname || '.' || tablename AS name FROM pg_catalog.pg_tables WHERE schemaname IN (" + sqlgen.Join(databases, g.text) + ")"
}

func (g *postgreSQL) oid(quoted string) string { return g.text(quoted) + "::regclass" }

// numbers gives the numbers of some columns as an array, in their order.
func (g *postgreSQL) numbers(t *catalog.StoredTable, names []string) string {
	return "ARRAY(SELECT attnum FROM unnest(ARRAY[" + sqlgen.Join(names, g.text) + "]) WITH ORDINALITY AS given (name, place)" +
		" JOIN pg_catalog.pg_attribute ON attrelid = " + g.oid(t.Quoted) + " AND attname = name ORDER BY place)"
}

// isLink is the condition that a row of pg_constraint is a stored foreign key.
func (g *postgreSQL) isLink(t *catalog.StoredTable, fk *catalog.StoredForeignKey) string {
	return "conrelid = " + g.oid(t.Quoted) + " AND contype = 'f' AND confrelid = " + g.oid(g.quoted(fk.Parent)) + " AND conkey = " + g.numbers(t, fk.Columns)
}

// indexOID gives the number of an index of ours, or no row where a script finds none.
func (g *postgreSQL) indexOID(t *catalog.StoredTable, index *catalog.StoredIndex) string {
	if index.Name != "" {
		return "SELECT " + g.oid(g.db.Dialect().Table(t.Database, index.Name)) + "::oid AS id"
	}
	return "SELECT indexrelid AS id FROM pg_catalog.pg_index JOIN pg_catalog.pg_class ON oid = indexrelid WHERE indrelid = " + g.oid(t.Quoted) +
		fmt.Sprintf(" AND indisunique = %t AND indpred IS NULL", index.Unique) + " AND indkey::text = array_to_string(" + g.numbers(t, index.Columns) + ", ' ')" +
		" AND relname ~ '^idx_|_idx[0-9]*$' ORDER BY indexrelid LIMIT 1"
}

// dependents gives what depends on some columns and meets a condition on its row of pg_depend.
func (g *postgreSQL) dependents(t *table, names []string, condition string) string {
	return "SELECT DISTINCT pg_catalog.pg_describe_object(classid, objid, 0) AS found FROM pg_catalog.pg_depend WHERE refclassid = 'pg_class'::regclass" +
		" AND refobjid = " + g.oid(t.stored.Quoted) + " AND refobjsubid = ANY (" + g.numbers(t.stored, names) + ") AND (" + condition + ")"
}

func (g *postgreSQL) retypedNames(t *table) []string {
	return each(filter(t.columns, func(c *column) bool { return c.retyped }), (*column).storedName)
}

func (g *postgreSQL) attachments(t *table) (queries []string) {
	const compiled = "classid IN ('pg_rewrite'::regclass, 'pg_trigger'::regclass, 'pg_policy'::regclass, 'pg_proc'::regclass)"
	if names := g.retypedNames(t); len(names) > 0 {
		queries = append(queries, g.dependents(t, names, compiled))
	}
	if len(t.dropped) > 0 { // the server would drop each index and constraint that has the column
		index := "classid = 'pg_class'::regclass AND objid IN (SELECT indexrelid FROM pg_catalog.pg_index)"
		for _, ours := range t.dropIndexes {
			index += " AND objid NOT IN (" + g.indexOID(t.stored, ours) + ")"
		}
		const shared = "classid = 'pg_constraint'::regclass AND objid IN (SELECT oid FROM pg_catalog.pg_constraint WHERE contype IN ('c', 'u', 'x') AND cardinality(conkey) > 1)"
		queries = append(queries, g.dependents(t, columnNames(t.dropped), compiled+" OR "+index+" OR "+shared))
	}
	if links := g.ruledLinks(t); len(links) > 0 {
		conditions := each(links, func(fk *catalog.StoredForeignKey) string { return g.isLink(t.stored, fk) })
		queries = append(queries, "SELECT 'the rules of the foreign key ' || conname AS found FROM pg_catalog.pg_constraint WHERE ("+strings.Join(conditions, " OR ")+
			") AND (confupdtype <> 'c' OR confdeltype NOT IN ('r', 'a') OR condeferrable)")
	}
	return queries
}

// unknowns makes sure of each old type too, since the checks of the values depend on it.
func (g *postgreSQL) unknowns(t *table) []string {
	return each(each(g.retypedNames(t), t.stored.Column), func(c *catalog.StoredColumn) string {
		return "SELECT 'the type or the collation of ' || attname AS found FROM pg_catalog.pg_attribute JOIN pg_catalog.pg_type y ON y.oid = atttypid" +
			" WHERE attrelid = " + g.oid(t.stored.Quoted) + " AND attname = " + g.text(c.Name) +
			" AND (attcollation <> typcollation OR atttypid IS DISTINCT FROM to_regtype(" + g.text(c.Native) + "))"
	})
}
