package migrate

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/dialect/postgres"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// postgreSQL is the backend of PostgreSQL.
type postgreSQL struct {
	*planner
	enums      map[*catalog.StoredColumn]string // the quoted type of each column that is an enum
	collations map[*catalog.StoredColumn]string // quoted, where it is not the type's

	created    map[string]bool            // the CREATE TYPE statements of the steps so far
	indexNames map[catalog.TableName]bool // those that are taken after these steps; nil until one needs a name
}

func newPostgres(p *planner) *postgreSQL {
	return &postgreSQL{planner: p, enums: map[*catalog.StoredColumn]string{}, collations: map[*catalog.StoredColumn]string{}, created: map[string]bool{}}
}

func (*postgreSQL) traits() traits                 { return traits{followsRenames: true, numbersAnyKey: true} }
func (*postgreSQL) rehearse(context.Context) error { return nil }

// session makes it an error, and not a check that passes, where a policy would hide rows.
func (g *postgreSQL) session() session {
	return session{isolation: sql.LevelReadCommitted, begin: "BEGIN", commit: "COMMIT", settings: []string{
		fmt.Sprintf("SET LOCAL lock_timeout = %d", g.lockMillis()), "SET LOCAL row_security = off", "SET LOCAL client_encoding = 'UTF8'",
	}}
}

func (g *postgreSQL) lockMillis() int64 {
	return max(1, cmp.Or(g.lockWait, defaultLockWait).Milliseconds())
}

func (g *postgreSQL) awaitTurn() []string {
	return append([]string{"SET LOCAL lock_timeout = 0", "SET LOCAL statement_timeout = 0"}, each(g.databases(), func(database string) string {
		return "SELECT pg_advisory_xact_lock(hashtext('djgen migrate'), hashtext(" + g.text(database) + "))"
	})...)
}

// isTimeout reports whether PostgreSQL has ended a statement for its time, which only lock bounds.
func isTimeout(err error) bool {
	e, ok := errors.AsType[*pgconn.PgError](err)
	return ok && e.Code == "57014"
}

// detail returns what PostgreSQL adds to an error, such as the name of a view that stands in the way.
func detail(err error) string {
	if e, ok := errors.AsType[*pgconn.PgError](err); ok && e.Detail != "" {
		return "\n" + e.Detail
	}
	return ""
}

// do runs PL/pgSQL, between marks that it does not hold.
func do(body string) string {
	mark := "$djgen$"
	for strings.Contains(body, mark) {
		mark = mark[:len(mark)-1] + "_$"
	}
	return "DO " + mark + " " + body + " " + mark
}

// runEach runs each statement that a query gives.
func runEach(query string) string {
	return do("DECLARE _statement text; BEGIN FOR _statement IN " + query + " LOOP EXECUTE _statement; END LOOP; END")
}

func (g *postgreSQL) guard(c check) []string {
	return []string{do("#variable_conflict use_column\nDECLARE _message text := (SELECT " + g.message(c) + " FROM (" + c.query + ") AS findings LIMIT 1);" +
		" BEGIN IF _message IS NOT NULL THEN RAISE EXCEPTION '%', _message; END IF; END")}
}

func (g *postgreSQL) readDetails(ctx context.Context, database string) error {
	const query = `SELECT t.relname, a.attname, CASE WHEN y.typtype = 'e' THEN y.typname END,
		(SELECT nspname FROM pg_catalog.pg_namespace WHERE oid = y.typnamespace), CASE WHEN a.attcollation <> y.typcollation THEN a.attcollation::regcollation::text END
		FROM pg_catalog.pg_class t JOIN pg_catalog.pg_attribute a ON a.attrelid = t.oid AND a.attnum > 0 JOIN pg_catalog.pg_type y ON y.oid = a.atttypid
		WHERE t.relnamespace = (SELECT oid FROM pg_catalog.pg_namespace WHERE nspname = $1) AND (y.typtype = 'e' OR a.attcollation <> y.typcollation)`
	return g.live.ReadText(ctx, query, []any{database}, 5, func(row []string) {
		c := g.storedColumn(database, row[0], row[1])
		if c != nil && row[2] != "" {
			g.enums[c] = g.db.Dialect().Table(row[3], row[2])
		}
		g.collations[c] = row[4]
	})
}

// typeOf returns the type of an attribute's column, and the statement that creates it if it is an enum.
func (g *postgreSQL) typeOf(a *model.Attribute) (name, create string) {
	return postgres.ColumnType(g.db.DatabaseOf(a.Origin.Table), a.Type)
}

func (g *postgreSQL) assume(c *catalog.StoredColumn, a *model.Attribute) {
	name, create := g.typeOf(a)
	c.Native, c.Checked = name, postgres.Check("c", a.Type) != ""
	if create != "" {
		g.enums[c] = name
	}
}

// sameType tells a column that DataJoint made, which has no CHECK, from one of a wider type, which has none either.
func (g *postgreSQL) sameType(c *column) bool {
	want, stored := c.want.Type, c.stored
	name, create := g.typeOf(c.want)
	switch origin := g.origin(c); {
	case create != "":
		return name == g.enums[stored]
	case stored.Checked || postgres.Check("c", want) == "":
		return true
	case origin != c:
		return !origin.retyped
	case stored.Mark != "":
		marked := catalog.TypeNamed(stored.Mark)
		return marked.Same(want) && marked.Base == want.Base || marked.IsCodec()
	}
	return want.Kind != value.Int && want.MaxBytes() == 0
}

func (*postgreSQL) comment(a *model.Attribute) (mark, text string) {
	if a.Origin != a {
		return "", ""
	}
	return a.Type.Mark(), a.Comment
}

func (*postgreSQL) storedText(text string) string { return strings.ReplaceAll(text, `\"`, `"`) }

var serverNamed = regexp.MustCompile(`_idx\d*$`)

// owns also knows an index that the server has named because another of the table has the name that it would get.
func (*postgreSQL) owns(t *catalog.StoredTable, index *catalog.StoredIndex) bool {
	name := postgres.IndexName(t.Stored, index.Columns)
	return index.Name == name || serverNamed.MatchString(index.Name) && slices.ContainsFunc(t.Indexes, func(other *catalog.StoredIndex) bool {
		return other.Name == name && (other.Unique != index.Unique || !slices.Equal(other.Columns, index.Columns))
	})
}

func (*postgreSQL) outdates(t *table, index *catalog.StoredIndex) bool {
	return postgres.IndexName(t.stored.Stored, index.Columns) != postgres.IndexName(t.name.Stored, t.newNames(index.Columns))
}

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

func cast(x, typeName string) string { return "CAST(" + x + " AS " + typeName + ")" }

// literal writes an enum's member as text, since the enum's type may be yet to come.
func (*postgreSQL) literal(v value.Value, t model.Type) string {
	text := "NULL"
	if !v.IsNull() {
		text = postgres.Literal(v)
	}
	switch {
	case t.Kind == value.Null:
		return text
	case t.Kind == value.String:
		return cast(text, "text")
	}
	name, _ := postgres.ColumnType("", t)
	return cast(text, name)
}

// convert never casts to a type with a size, which would cut in silence. An assignment fails instead.
func (*postgreSQL) convert(x string, from, to model.Type) string {
	const double = "double precision"
	switch {
	case from.IsEnum(), to.Kind == value.String && from.Kind == value.Int:
		return cast(x, "text")
	case from.Kind == to.Kind && from.Bits == to.Bits:
		return x
	case to.Kind == value.String:
		return "to_char(" + x + ", 'YYYY-MM-DD')"
	case to.Kind == value.Day:
		return cast(x, "date")
	case to.Kind == value.DateTime:
		return cast(x, "timestamp")
	case from.Kind == value.String:
		return cast(x, "numeric")
	case to.Kind == value.Bool:
		return "(" + x + " <> 0)"
	case from.Kind == value.Bool:
		return cast(x, "integer")
	case to.IsFloat32():
		return cast(x, "real")
	case to.Kind == value.Float:
		return cast(x, double)
	case from.Kind == value.Float && to.Kind == value.Int:
		return cast(x, "bigint")
	case from.Kind == value.Float:
		return fmt.Sprintf("round(%s, %d)", cast(cast(x, double), "numeric"), to.Scale)
	}
	return x
}

func (g *postgreSQL) assign(c *column, x string) string {
	if name, create := g.typeOf(c.want); create != "" {
		return cast(x, name)
	}
	return x
}

func (*postgreSQL) concat(parts ...string) string { return "(" + strings.Join(parts, " || ") + ")" }

func (*postgreSQL) show(x string, _ model.Type) string { return cast(x, "text") }

func (g *postgreSQL) misfit(x string, from, to model.Type) string {
	if from.Kind == value.String {
		x = cast(x, "text")
	}
	switch {
	case to.IsEnum():
		return x + " NOT IN (" + sqlgen.Join(to.Members, g.text) + ")"
	case to.Kind == value.String, to.Kind == value.Bytes:
		return lengthMisfit(g.convert(x, from, to), to)
	case from.Kind == value.String && to.Kind == value.Int:
		return "CASE WHEN " + x + " ~ '^(0|-?[1-9][0-9]{0,30})$' THEN " + outOfRange(cast(x, "numeric"), to) + " ELSE true END"
	case from.Kind == value.String: // a day past the end of its month comes back as another date
		date := fmt.Sprintf("CAST(left(%s, 8) || '01' AS date) + (CAST(right(%[1]s, 2) AS integer) - 1)", x)
		return "CASE WHEN " + x + " ~ '^(?!0000)[0-9]{4}-(0[1-9]|1[0-2])-[0-9]{2}$' THEN to_char(" + date + ", 'YYYY-MM-DD') <> " + x + " ELSE true END"
	case to.Kind == value.Day:
		return x + " <> " + cast(x, "date") + " OR NOT (" + postgres.Check(cast(x, "date"), to) + ")"
	case to.Kind == value.DateTime, to.Kind == value.Duration:
		x = g.convert(x, from, to)
		return fmt.Sprintf("CAST(extract(microseconds FROM %s) AS bigint) %% %d <> 0 OR NOT (%s)", x, secondsUnit(to), postgres.Check(x, to))
	case from.Kind == value.Float:
		return floatMisfit(cast(x, "double precision"), from, to)
	case from.Kind == value.Bool:
		x = cast(x, "integer")
	}
	x = cast(x, "numeric")
	if to.Kind == value.Float {
		return toFloatMisfit(x, "trim(BOTH '0' FROM "+bareDigits(cast(x, "text"))+")", from, to)
	}
	return exactMisfit(x, to)
}
