package migrate

import (
	"cmp"
	"context"
	"crypto/sha256"
	"database/sql"
	"encoding/hex"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/dialect/mysql"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// mySQL is the backend of MySQL and MariaDB. A script has none of the details.
type mySQL struct {
	*planner
	dialect mysql.Dialect

	databaseCollations map[string]string
	tableCollations    map[*catalog.StoredTable]string
	columnCollations   map[*catalog.StoredColumn]string
	stamped            map[*catalog.StoredColumn]bool // it has ON UPDATE
	bulkyDefaults      bool                           // text, blobs and JSON may have a default
}

func newMySQL(p *planner) *mySQL {
	return &mySQL{
		planner: p, dialect: p.db.Dialect().(mysql.Dialect), databaseCollations: map[string]string{},
		tableCollations: map[*catalog.StoredTable]string{}, columnCollations: map[*catalog.StoredColumn]string{}, stamped: map[*catalog.StoredColumn]bool{},
	}
}

func (*mySQL) traits() traits {
	return traits{ordersColumns: true, tracksStores: true, blursDefaults: true, numbersAnyKey: true}
}

// session has a transaction only to keep to one connection. Its mode lets a copy of a table keep a zero date and a zero auto_increment.
func (m *mySQL) session() session {
	foreign := m.dialect
	foreign.Foreign = true
	seconds := int(math.Ceil(cmp.Or(m.lockWait, defaultLockWait).Seconds()))
	return session{isolation: sql.LevelReadCommitted, settings: append(foreign.BeforeDDL(),
		"SET sql_mode = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO,NO_ENGINE_SUBSTITUTION', foreign_key_checks = 1",
		fmt.Sprintf("SET lock_wait_timeout = %d, innodb_lock_wait_timeout = %[1]d", seconds))}
}

// awaitTurn takes locks that last until the connection ends. A killed run's connection
// ends only when its last statement has, so the next run never plans beside one.
func (m *mySQL) awaitTurn() []string {
	const year = 365 * 24 * 60 * 60
	statements := []string{"COMMIT"} // from here on each statement commits
	for _, database := range m.databases() {
		name := fmt.Sprintf("djgen migrate %.16x", sha256.Sum256([]byte(strings.ToLower(database))))
		statements = append(statements, fmt.Sprintf("SET @djgen = IF(GET_LOCK('%s', %d), NULL, 'djgen: the wait was cut short')", name, year), failIfSet)
	}
	return statements
}

// failIfSet fails with the text of a variable, unless that is NULL. Only a stored program could SIGNAL.
const failIfSet = "SET sql_mode = coalesce(@djgen, @@sql_mode)"

func (m *mySQL) guard(c check) []string {
	// The server would quote the text only up to a comma.
	return []string{"SET @djgen = (SELECT replace(" + m.message(c) + ", ',', '') FROM (" + c.query + ") AS findings LIMIT 1)", failIfSet}
}

func (m *mySQL) readDetails(ctx context.Context, database string) error {
	const defaults = `SELECT version(), coalesce((SELECT default_collation_name FROM information_schema.schemata WHERE schema_name = ?),
		(SELECT default_collate_name FROM information_schema.character_sets WHERE character_set_name = 'utf8mb4'))`
	args, mariaDB := []any{database}, false
	err := m.live.ReadText(ctx, defaults, args, 2, func(row []string) {
		mariaDB = strings.Contains(row[0], "MariaDB")
		m.bulkyDefaults, m.databaseCollations[database] = mariaDB || !strings.HasPrefix(row[0], "5."), row[1]
	})
	if err != nil {
		return err
	}
	err = m.live.ReadText(ctx, "SELECT table_name, table_collation FROM information_schema.tables WHERE table_schema = ?", args, 2, func(row []string) {
		m.tableCollations[m.lookUp(database, row[0])] = row[1]
	})
	if err != nil {
		return err
	}
	const columns = "SELECT table_name, column_name, collation_name, extra FROM information_schema.columns WHERE table_schema = ?"
	err = m.live.ReadText(ctx, columns, args, 4, func(row []string) {
		if c := m.storedColumn(database, row[0], strings.ToLower(row[1])); c != nil {
			m.columnCollations[c], m.stamped[c] = row[2], strings.Contains(strings.ToLower(row[3]), "on update")
		}
	})
	if err != nil || !mariaDB {
		return err
	}
	// The catalog package tells json by its collation, which the whole table may have.
	const json = "SELECT table_name, constraint_name FROM information_schema.check_constraints WHERE constraint_schema = ? AND " + isJSONCheck
	return m.live.ReadText(ctx, json, args, 2, func(row []string) {
		if c := m.storedColumn(database, row[0], strings.ToLower(row[1])); c != nil && c.Type.Kind != value.JSON {
			c.Plain = catalog.TypeNamed("json")
			c.Type = c.Plain
		}
	})
}

const isJSONCheck = "check_clause LIKE 'json_valid(%'"

func (m *mySQL) assume(c *catalog.StoredColumn, a *model.Attribute) {
	c.Native = mysql.ColumnType(a.Type)
}

func (*mySQL) sameType(c *column) bool {
	const boolean = "tinyint(1)"
	return (c.stored.Native == boolean) == (mysql.ColumnType(c.want.Type) == boolean)
}

func (*mySQL) comment(a *model.Attribute) (mark, text string) {
	if a.ColumnComment() == a.Comment {
		return "", a.Comment
	}
	return a.Type.Mark(), a.Comment
}

// storedText loses the characters that the catalog's utf8mb3 lacks.
func (*mySQL) storedText(text string) string { return inUTF8MB3(text) }

func inUTF8MB3(text string) string {
	return strings.Map(func(r rune) rune {
		if r > 0xffff {
			return '?'
		}
		return r
	}, text)
}

// blursTo reports whether MySQL's catalog may show an attribute's default as it does a column's. It shows six digits
// of a float, and treats bytes as text: they end at a NUL, or at the first that is no character, or that is shown as a ?.
func blursTo(a *model.Attribute, stored *catalog.StoredColumn) bool {
	want, text := a.Default, stored.Default.Text
	switch {
	case a.Type.IsFloat32():
		shown, err := strconv.ParseFloat(text, 64)
		return err == nil && fmt.Sprintf("%.5e", shown) == fmt.Sprintf("%.5e", want.Float())
	case want.Kind() == value.Bytes, want.Kind() == value.UUID:
		digits, _ := hex.DecodeString(strings.TrimPrefix(text, "0x"))
		shown, _, _ := strings.Cut(strings.TrimRight(string(digits), "\x00"), "?")
		rest, begins := strings.CutPrefix(want.Raw(), shown)
		return begins && (stored.Blurred || rest != "" && (rest[0] == 0 || rest[0] >= utf8.RuneSelf))
	}
	return text == inUTF8MB3(want.String())
}

// serverIndexName matches what the server calls an index that has no name: its first column, or its foreign key.
func serverIndexName(index *catalog.StoredIndex) string {
	return "^" + regexp.QuoteMeta(index.Columns[0]) + "(_[0-9]+)?$|_(ibfk|[0-9a-f]{8}_fk)_[0-9]+$"
}

func (*mySQL) owns(_ *catalog.StoredTable, index *catalog.StoredIndex) bool {
	return regexp.MustCompile(serverIndexName(index)).MatchString(strings.ToLower(index.Name))
}

func (*mySQL) outdates(t *table, index *catalog.StoredIndex) bool {
	return t.newNames(index.Columns)[0] != index.Columns[0]
}

// collation returns the one that a column of text will have: its own, or else that of the column which it refers to.
func (m *mySQL) collation(c *column) string {
	if c.stored != nil && c.stored.Type.Kind == value.String {
		return m.columnCollations[c.stored]
	}
	if c.like != nil {
		return m.collation(c.like)
	}
	for _, fk := range c.table.want.ForeignKeys {
		if i := slices.Index(fk.Attributes, c.want.Name); i >= 0 {
			return m.collation(m.byModel[fk.Parent].column(fk.Parent.Key()[i].Name))
		}
	}
	return m.tableCollation(c.table)
}

func (m *mySQL) tableCollation(t *table) string {
	if t.stored == nil {
		return m.databaseCollations[t.name.Database]
	}
	return m.tableCollations[t.stored]
}

// definition spells a column for its attribute, or for a variant of that.
func (m *mySQL) definition(c *column, a *model.Attribute) string {
	collation := m.collation(c)
	if a.Type.Kind != value.String || collation == m.tableCollation(c.table) {
		collation = ""
	}
	return mysql.Column(m.dialect, a, collation)
}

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

func (m *mySQL) literal(v value.Value, _ model.Type) string {
	if v.IsNull() {
		return "NULL"
	}
	return mysql.Literal(v)
}

// convert leaves it to the server, which converts as it compares and stores.
func (*mySQL) convert(x string, _, _ model.Type) string { return x }
func (*mySQL) assign(_ *column, x string) string        { return x }
func (*mySQL) concat(parts ...string) string            { return "concat(" + strings.Join(parts, ", ") + ")" }

func (*mySQL) show(x string, t model.Type) string {
	if t.Kind == value.Bytes || t.Kind == value.UUID {
		x = "lower(hex(" + x + "))"
	}
	return asText(x)
}

// exactly gives text that compares byte by byte.
func exactly(x string) string { return "CAST(" + asText(x) + " AS BINARY)" }

func (m *mySQL) misfit(x string, from, to model.Type) string {
	switch {
	case to.IsEnum():
		return exactly(x) + " NOT IN (" + sqlgen.Join(to.Members, m.text) + ")"
	case to.Kind == value.String, to.Kind == value.Bytes:
		return lengthMisfit(x, to)
	case from.Kind == value.String && to.Kind == value.Int:
		number := "CAST(" + x + " AS DECIMAL(65))"
		return exactly(number) + " <> " + exactly(x) + " OR " + outOfRange(number, to)
	case from.Kind == value.String:
		return "NOT " + exactly("CAST("+x+" AS DATE)") + " <=> " + exactly(x) + " OR " + x + " LIKE '0000%' OR " + x + " LIKE '%-00%'"
	case to.Kind == value.Day:
		return x + " <> CAST(" + x + " AS DATE)"
	case to.Base == "timestamp":
		return fmt.Sprintf("microsecond(%s) %% %d <> 0 OR %[1]s NOT BETWEEN '1970-01-01 00:00:01' AND '2038-01-19 03:14:07.999999'", x, secondsUnit(to))
	case to.Kind == value.DateTime, to.Kind == value.Duration:
		return fmt.Sprintf("microsecond(%s) %% %d <> 0", x, secondsUnit(to))
	}
	return m.numberMisfit(x, from, to)
}

func (*mySQL) numberMisfit(x string, from, to model.Type) string {
	// Adding makes a year a plain number, and a float a double without a fixed scale.
	var condition string
	switch number := "(" + x + " + 0)"; {
	case from.Kind == value.Float:
		condition = floatMisfit("("+x+" + 0e0)", from, to)
	case to.Kind == value.Float:
		condition = toFloatMisfit(number, "trim(BOTH '0' FROM "+bareDigits(asText(x))+")", from, to)
	default:
		return exactMisfit(number, to)
	}
	keepsScale := from.Kind == value.Float && from.Bits == to.Bits && from.Size > 0 && from.Scale <= to.Scale
	if to.Kind == value.Float && to.Size > 0 && !keepsScale { // the server rounds to the D of float(M,D)
		condition += fmt.Sprintf(" OR %s + 0 <> round(%[1]s + 0, %d)", x, to.Scale)
	}
	return condition
}
