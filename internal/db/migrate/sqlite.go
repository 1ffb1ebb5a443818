package migrate

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/dialect/sqlite"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/model"
)

// sqLite is the backend of SQLite.
type sqLite struct {
	*planner
	objects map[string][]object // by the name of their table, in lower case; a script has none
	guarded int                 // how many guards there are so far
}

// object is a table, or an index or a trigger of one.
type object struct{ kind, name, text string }

func newSQLite(p *planner) *sqLite { return &sqLite{planner: p} }

func (*sqLite) traits() traits                 { return traits{ordersColumns: true, rewritesViews: true} }
func (*sqLite) rehearse(context.Context) error { return nil }
func (*sqLite) awaitTurn() []string            { return nil } // a writer has the whole file
func (*sqLite) sameType(*column) bool          { return true }
func (*sqLite) storedText(text string) string  { return sqlite.Comment(text) }

// passed has a row for each guard that has passed.
const passed = "temp.djgen_passed"

// session turns foreign keys off, without which a parent cannot be dropped to be made anew.
func (s *sqLite) session() session {
	before := []string{
		fmt.Sprint("PRAGMA busy_timeout = ", cmp.Or(s.lockWait, engine.WriteWait).Milliseconds()), // nobody queues behind this wait
		"PRAGMA foreign_keys = OFF", "DROP TABLE IF EXISTS " + passed, "CREATE TABLE " + passed + " (every_check NOT NULL)",
	}
	return session{before: before, begin: "BEGIN IMMEDIATE", commit: "COMMIT", after: []string{"PRAGMA foreign_keys = ON"}, alone: true}
}

// guard has the message quoted as a bad JSON path, since only a trigger can RAISE.
func (s *sqLite) guard(c check) []string {
	s.guarded++
	return []string{"INSERT INTO " + passed + " SELECT coalesce((SELECT json_extract('{}', " + s.message(c) + ") FROM (" + c.query + ") LIMIT 1), 1)"}
}

func (s *sqLite) readDetails(ctx context.Context, _ string) error {
	if s.objects != nil {
		return nil
	}
	s.objects = map[string][]object{}
	return s.live.ReadText(ctx, "SELECT lower(tbl_name), type, name, sql FROM sqlite_master WHERE sql IS NOT NULL ORDER BY rowid", nil, 4, func(row []string) {
		s.objects[row[0]] = append(s.objects[row[0]], object{row[1], row[2], row[3]})
	})
}

func (s *sqLite) objectsOf(t *catalog.StoredTable) []object {
	return s.objects[strings.ToLower(t.String())]
}

func (*sqLite) assume(c *catalog.StoredColumn, a *model.Attribute) {
	c.Native, c.Checked, c.AutoIncrement = a.Type.String(), true, sqlite.IsRowID(a)
}

func (*sqLite) comment(a *model.Attribute) (mark, text string) { return a.Type.String(), a.Comment }

func indexName(t *catalog.StoredTable, index *catalog.StoredIndex) string {
	return sqlite.IndexName(t.Database, t.Stored, model.Index{Attributes: index.Columns, Unique: index.Unique})
}

func (*sqLite) owns(t *catalog.StoredTable, index *catalog.StoredIndex) bool {
	return strings.EqualFold(index.Name, indexName(t, index))
}

func (*sqLite) outdates(t *table, index *catalog.StoredIndex) bool {
	return t.renamed() || !slices.Equal(t.newNames(index.Columns), index.Columns)
}

func (*sqLite) children() string {
	return "SELECT t.name AS child, k.`table` || '.' || coalesce(k.`to`, (SELECT name FROM pragma_table_info(k.`table`) WHERE pk = k.seq + 1)) AS parent" +
		" FROM sqlite_master t CROSS JOIN pragma_foreign_key_list(t.name) k WHERE t.type = 'table'"
}

// isOurIndex is the condition that a row of sqlite_master is an index that declare has named.
const isOurIndex = "type = 'index' AND (instr(name, tbl_name || ' index(') = 1 OR instr(name, tbl_name || ' unique index(') = 1)"

// code gives the indexes of others too, since they are made anew from their text.
func (*sqLite) code() string {
	return "SELECT type || ' ' || name AS name, sql AS body, '' AS home, tbl_name AS owner FROM sqlite_master WHERE type <> 'table' AND NOT (" + isOurIndex + ")"
}

var globEscaper = strings.NewReplacer("[", "[[]", "*", "[*]", "?", "[?]")

func (s *sqLite) mentions(body, word string) string {
	return "lower(" + body + ") || ' ' GLOB " + s.text("*[^a-z0-9_]"+globEscaper.Replace(strings.ToLower(word))+"[^a-z0-9_]*")
}

func (*sqLite) tableNames([]string) string {
	return "SELECT name FROM sqlite_master WHERE type = 'table'"
}
func (*sqLite) attachments(*table) []string { return nil }

// unknowns compares a table that is to be made anew with its old definition. Comments and defaults may differ.
func (s *sqLite) unknowns(t *table) []string {
	if !t.reshaped() {
		return nil
	}
	name, declared := s.text(t.stored.String()), s.text(s.createTable(s.wasOf[t.stored]))
	differences := []string{"(SELECT group_concat(name, ',') FROM (SELECT name FROM pragma_table_xinfo(" + name + ") ORDER BY name)) <> " +
		s.text(strings.Join(slices.Sorted(slices.Values(columnNames(t.stored.Columns))), ","))}
	for _, word := range []string{"COLLATE ", " CHECK", " REFERENCES ", linkRules} {
		length := func(text string) string {
			return fmt.Sprintf("length(%s) - length(replace(upper(%[1]s), '%s', ''))", text, word)
		}
		differences = append(differences, length("sql")+" <> "+length("declared"))
	}
	return []string{"SELECT type || ' ' || name AS found FROM sqlite_master, (SELECT " + declared + " AS declared) WHERE tbl_name = " + name + " COLLATE NOCASE AND CASE type" +
		" WHEN 'table' THEN " + strings.Join(differences, " OR ") +
		" ELSE NOT (" + isOurIndex + ") AND NOT (sql IS NULL AND name IN (SELECT name FROM pragma_index_list(" + name + ") WHERE origin = 'pk')) END"}
}
