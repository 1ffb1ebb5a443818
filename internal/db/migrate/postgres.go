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
	"github.com/djgen/djgen/internal/schema/model"
)

// postgreSQL is the backend of PostgreSQL.
type postgreSQL struct {
	*planner
	dialect postgres.Dialect

	enums      map[*catalog.StoredColumn]string // the quoted type of each column that is an enum
	collations map[*catalog.StoredColumn]string // quoted, where it is not the type's

	created    map[string]bool            // the CREATE TYPE statements of the steps so far
	indexNames map[catalog.TableName]bool // those that are taken after these steps; nil until one needs a name
}

func newPostgres(p *planner) *postgreSQL {
	return &postgreSQL{
		planner: p, dialect: p.db.Dialect().(postgres.Dialect),
		enums: map[*catalog.StoredColumn]string{}, collations: map[*catalog.StoredColumn]string{}, created: map[string]bool{},
	}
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
	c.Native, c.Checked, c.DefaultInUTC = name, postgres.Check("c", a.Type) != "", !g.dialect.ServerZone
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
