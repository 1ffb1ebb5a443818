package migrate

import (
	"fmt"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/query/sqlgen"
)

func (m *mySQL) refuse(t *table) {
	for _, c := range filter(t.columns, (*column).changed) {
		m.refuseColumn(c)
		if c.want.Key && fillsLate(c) {
			m.faults.Errorf(c.want.Pos, "%s: its old type cannot hold the fill, and a key holds no NULL; change the type first, and the key in a second migration", c.title())
		}
	}
	for _, l := range filter(t.newLinks(), func(l *link) bool { return l.of != nil }) {
		for i, name := range l.columns {
			c, from := t.column(name), l.of.column(l.parentColumns[i])
			if c.want.Type.Kind == value.String && m.collation(c) != m.collation(from) {
				m.faults.Errorf(c.want.Pos, "%s: its collation is %s, so it cannot refer to %s, whose is %s", c.title(), m.collation(c), from.title(), m.collation(from))
			}
		}
	}
}

func (m *mySQL) children() string {
	return "SELECT " + m.dotted("table_schema", "table_name") + " AS child, " + m.dotted("referenced_table_schema", "referenced_table_name", "referenced_column_name") +
		" AS parent FROM information_schema.key_column_usage WHERE referenced_table_name IS NOT NULL"
}

// dotted joins names from the catalog, whose columns differ in their collations.
func (m *mySQL) dotted(columns ...string) string {
	return "concat_ws('.', " + sqlgen.Join(columns, asText) + ")"
}

func asText(x string) string { return "CAST(" + x + " AS CHAR)" }

func (m *mySQL) code() string {
	return "SELECT concat('view ', " + m.dotted("table_schema", "table_name") + ") AS name, " + asText("view_definition") + " AS body, " +
		asText("table_schema") + " AS home, '' AS owner FROM information_schema.views WHERE table_schema NOT IN ('sys', 'mysql')" +
		" UNION ALL SELECT concat('trigger ', " + m.dotted("trigger_schema", "trigger_name") + "), " + asText("action_statement") + ", " +
		asText("trigger_schema") + ", " + m.dotted("event_object_schema", "event_object_table") + " FROM information_schema.triggers"
}

func (m *mySQL) mentions(body, word string) string {
	return "lower(" + body + ") REGEXP " + m.text(wordPattern(word))
}

func (m *mySQL) tableNames(databases []string) string {
	return "SELECT " + m.dotted("table_schema", "table_name") + " AS name FROM information_schema.tables WHERE table_schema IN (" + sqlgen.Join(databases, m.text) + ")"
}

// about is the condition that a row of information_schema is about a table.
func (m *mySQL) about(t *catalog.StoredTable, schemaColumn string) string {
	return " WHERE " + schemaColumn + " = " + m.text(t.Database) + " AND table_name = " + m.text(t.Stored)
}

// linkName gives the name of a foreign key, which a script must look up.
func (m *mySQL) linkName(t *catalog.StoredTable, fk *catalog.StoredForeignKey) string {
	if fk.Name != "" {
		return m.text(fk.Name)
	}
	return "(SELECT min(name) FROM (SELECT constraint_name AS name FROM information_schema.key_column_usage" + m.about(t, "table_schema") +
		" AND referenced_table_schema = " + m.text(fk.Parent.Database) + " AND referenced_table_name = " + m.text(fk.Parent.Stored) +
		" GROUP BY constraint_name HAVING group_concat(column_name ORDER BY ordinal_position) = " + m.text(strings.Join(fk.Columns, ",")) + ") AS named)"
}

// indexName gives the name of an index of ours, which a script must look up.
func (m *mySQL) indexName(t *catalog.StoredTable, index *catalog.StoredIndex) string {
	if index.Name != "" {
		return m.text(index.Name)
	}
	return "(SELECT min(name) FROM (SELECT index_name AS name FROM information_schema.statistics" + m.about(t, "table_schema") +
		fmt.Sprintf(" AND non_unique = %t AND index_name REGEXP ", !index.Unique) + m.text(serverIndexName(index)) +
		" GROUP BY index_name HAVING group_concat(column_name ORDER BY seq_in_index) = " + m.text(strings.Join(index.Columns, ",")) + ") AS named)"
}

// rewritten returns the stored names of the columns that alter spells anew.
func rewritten(t *table) []string {
	return each(filter(t.columns, func(c *column) bool { return c.stored != nil && c.changed() }), (*column).storedName)
}

func (m *mySQL) columnsWhere(t *table, condition string) string {
	return "SELECT concat('the options of ', column_name) AS found FROM information_schema.columns" + m.about(t.stored, "table_schema") +
		" AND column_name IN (" + sqlgen.Join(rewritten(t), m.text) + ") AND (" + condition + ")"
}

func (m *mySQL) attachments(t *table) (queries []string) {
	if len(t.dropped) > 0 { // the server would take the column out of an index, which may be unique
		ours := each(t.dropIndexes, func(index *catalog.StoredIndex) string { return m.indexName(t.stored, index) })
		queries = append(queries, "SELECT DISTINCT concat('index ', index_name) AS found FROM information_schema.statistics"+m.about(t.stored, "table_schema")+
			" AND column_name IN ("+sqlgen.Join(columnNames(t.dropped), m.text)+") AND index_name NOT IN ("+strings.Join(append(ours, "'PRIMARY'"), ", ")+")")
	}
	if names := rewritten(t); len(names) > 0 { // only MariaDB keeps a CHECK with its column
		queries = append(queries, m.columnsWhere(t, "extra LIKE '%invisible%' OR data_type <> 'enum' AND column_type REGEXP 'compressed|zerofill'")+
			" /*M! UNION ALL SELECT concat('the CHECK of ', constraint_name) FROM information_schema.check_constraints"+m.about(t.stored, "constraint_schema")+
			" AND constraint_name IN ("+sqlgen.Join(names, m.text)+") AND NOT "+isJSONCheck+" */")
	}
	if links := m.ruledLinks(t); len(links) > 0 {
		names := each(links, func(fk *catalog.StoredForeignKey) string { return m.linkName(t.stored, fk) })
		queries = append(queries, "SELECT concat('the rules of the foreign key ', constraint_name) AS found FROM information_schema.referential_constraints"+
			m.about(t.stored, "constraint_schema")+" AND constraint_name IN ("+strings.Join(names, ", ")+")"+
			" AND (update_rule <> 'CASCADE' OR delete_rule NOT IN ('RESTRICT', 'NO ACTION'))")
	}
	return queries
}

func (m *mySQL) unknowns(t *table) (queries []string) {
	if len(rewritten(t)) > 0 {
		own := "(SELECT table_collation FROM information_schema.tables" + m.about(t.stored, "table_schema") + ")"
		queries = append(queries, m.columnsWhere(t, "lower(extra) REGEXP 'on update| generated' OR data_type <> 'longtext' AND collation_name <> "+own+
			" OR collation_name NOT IN ('utf8mb4_bin', "+own+")"))
	}
	// To spell a column anew gives it the type that the old definition says, which would round the values of a finer one.
	for _, c := range each(rewritten(t), t.stored.Column) {
		if c.Type.Kind != value.JSON {
			queries = append(queries, "SELECT concat('the type of ', column_name) AS found FROM information_schema.columns"+m.about(t.stored, "table_schema")+
				" AND column_name = "+m.text(c.Name)+fmt.Sprintf(" AND (data_type <> '%s' OR coalesce(numeric_scale, datetime_precision, 0) <> %d)", c.Type.Base, c.Type.Scale))
		}
	}
	missing := func(what, name string) {
		queries = append(queries, "SELECT "+m.text(what+" is not as declared")+" AS found FROM DUAL WHERE "+name+" IS NULL")
	}
	for _, fk := range t.dropLinks {
		missing("the foreign key "+listed(fk.Columns), m.linkName(t.stored, fk))
	}
	for _, index := range t.dropIndexes {
		missing("the index "+listed(index.Columns), m.indexName(t.stored, index))
	}
	return queries
}
