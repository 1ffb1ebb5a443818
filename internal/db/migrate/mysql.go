package migrate

import (
	"cmp"
	"context"
	"crypto/sha256"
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
	settings := slices.Concat([]string{"COMMIT"}, foreign.BeforeDDL(), []string{ // from the COMMIT on, each statement commits
		"SET sql_mode = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO,NO_ENGINE_SUBSTITUTION', foreign_key_checks = 1",
		fmt.Sprintf("SET lock_wait_timeout = %d, innodb_lock_wait_timeout = %[1]d", seconds),
	})
	if m.old != nil { // a server that needs no such setting may not allow it
		settings = append(settings, runText("IF(@@explicit_defaults_for_timestamp, 'DO 0', 'SET explicit_defaults_for_timestamp = ON')")...)
	}
	return session{settings: settings}
}

// awaitTurn takes locks that last until the connection ends. A killed run's connection
// ends only when its last statement has, so the next run never plans beside one.
func (m *mySQL) awaitTurn() []string {
	const year = 365 * 24 * 60 * 60
	var statements []string
	for _, database := range m.databases() {
		name := fmt.Sprintf("djgen migrate %.16x", sha256.Sum256([]byte(strings.ToLower(database))))
		statements = append(statements, fmt.Sprintf("SET @djgen = IF(GET_LOCK('%s', %d), NULL, 'djgen: the wait was cut short')", name, year), failIfSet)
	}
	return statements
}

// failIfSet fails with the text of a variable, unless that is NULL. Only a stored program could SIGNAL.
const failIfSet = "SET sql_mode = coalesce(@djgen, @@sql_mode)"

func (m *mySQL) guard(c check) []string {
	// A SET would fail for a mere warning. The server would quote the text only up to a comma.
	return []string{"SELECT (SELECT replace(" + m.message(c) + ", ',', '') FROM (" + c.query + ") AS findings LIMIT 1) INTO @djgen", failIfSet}
}

func (m *mySQL) readDetails(ctx context.Context, database string) error {
	const defaults = `SELECT coalesce((SELECT default_collation_name FROM information_schema.schemata WHERE schema_name = ?),
		(SELECT default_collate_name FROM information_schema.character_sets WHERE character_set_name = 'utf8mb4'))`
	args := []any{database}
	err := m.live.ReadText(ctx, defaults, args, 1, func(row []string) { m.databaseCollations[database] = row[0] })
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
	if err != nil || !m.dialect.Server.MariaDB {
		return err
	}
	return m.readJSON(ctx, database)
}

// readJSON tells MariaDB's json from its longtext by the CHECK. The catalog package goes by a collation, which either may have.
func (m *mySQL) readJSON(ctx context.Context, database string) error {
	const query = "SELECT table_name, constraint_name FROM information_schema.check_constraints WHERE constraint_schema = ? AND " + isJSONCheck
	checked := map[*catalog.StoredColumn]bool{}
	err := m.live.ReadText(ctx, query, []any{database}, 2, func(row []string) { checked[m.storedColumn(database, row[0], strings.ToLower(row[1]))] = true })
	for name, t := range m.stored {
		for _, c := range t.Columns {
			if name.Database != strings.ToLower(database) || c.Native != "longtext" || c.Mark != "" {
				continue
			}
			c.Plain = catalog.TypeNamed("longtext")
			if checked[c] {
				c.Plain = catalog.TypeNamed("json")
			}
			c.Type = c.Plain
		}
	}
	return err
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
