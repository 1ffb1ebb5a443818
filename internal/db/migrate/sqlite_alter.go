package migrate

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/dialect/sqlite"
	"github.com/djgen/djgen/internal/schema/model"
)

// lock makes sure that foreign keys are off, since to drop a parent would otherwise delete along them.
func (s *sqLite) lock() []string {
	if len(s.altered)+len(s.doomed) == 0 {
		return nil
	}
	return s.guard(check{problem: "foreign keys must be off", query: "SELECT 'run this outside a transaction' AS found FROM pragma_foreign_keys WHERE foreign_keys"})
}

func (*sqLite) prefill(*table) []string              { return nil } // the copy fills them
func (*sqLite) detach(*catalog.StoredTable) []string { return nil }

func (s *sqLite) create(t *model.Table, mayExist bool) ([]string, error) {
	steps, err := sqlite.Dialect{}.CreateTable(s.db, t)
	return each(steps, func(step declare.Step) string { return ifMissing(step.SQL, mayExist) }), err
}

func (s *sqLite) createTable(t *model.Table) string {
	statements, _ := s.create(t, false) // it refuses no table
	return statements[0]
}

// clause is a column or a constraint in the text of a CREATE TABLE.
type clause struct {
	text    string // with its remark
	outline string // without remarks, quotations, and what is in brackets
}

// splitClauses returns the clauses of a CREATE TABLE, and what follows them.
func splitClauses(text string) (clauses []clause, tail string) {
	var current clause
	for depth := 0; text != ""; {
		token := text[:sqlite.TokenLength(text)]
		text = text[len(token):]
		switch {
		case depth == 1 && (token == "," || token == ")"):
			current.outline = strings.Join(strings.Fields(current.outline), " ")
			clauses, current = append(clauses, current), clause{}
			if token == ")" {
				return clauses, strings.TrimSpace(text)
			}
			continue
		case depth > 0:
			current.text += token
		}
		switch {
		case token == "(":
			depth++
		case token == ")":
			depth--
		case depth == 1 && !strings.HasPrefix(token, "--") && !strings.ContainsAny(token[:1], "'\"`"):
			current.outline += token
		}
	}
	return clauses, ""
}

// The outlines of what declare writes.
var (
	ourColumn = regexp.MustCompile(`^(INTEGER|REAL|TEXT|BLOB)( NOT NULL)?( DEFAULT( X| [-+.e0-9]+)?)?( PRIMARY KEY( DESC| AUTOINCREMENT)?)? CONSTRAINT CHECK$`)
	ourLink   = "FOREIGN KEY REFERENCES" + linkRules
)

// storedClauses returns the text of a table's columns, in their order, and of its constraints.
func (s *sqLite) storedClauses(t *catalog.StoredTable) (columns, constraints []clause, tail string) {
	objects := s.objectsOf(t)
	i := slices.IndexFunc(objects, func(o object) bool { return o.kind == "table" })
	if i < 0 {
		return nil, nil, ""
	}
	clauses, tail := splitClauses(objects[i].text)
	// SQLite puts an added column before the constraints.
	n := min(len(t.Columns), len(clauses))
	return clauses[:n], clauses[n:], tail
}

func isLinkClause(c clause) bool { return strings.Contains(c.outline, "FOREIGN KEY") }

func (s *sqLite) refuse(t *table) {
	if !t.reshaped() {
		return
	}
	columns, constraints, tail := s.storedClauses(t.stored)
	lose := func(text string) { s.refuseToLose(t, t.want.Pos, strings.Join(strings.Fields(text), " ")) }
	for i, text := range columns {
		stored := t.stored.Columns[i]
		c := t.heir(stored.Name)
		switch {
		case c != nil && !ourColumn.MatchString(text.outline), strings.Contains(strings.ToUpper(text.outline), "REFERENCES"):
			s.refuseToLose(t, t.want.Pos, fmt.Sprintf("how %s is declared (%s)", stored.Name, text.outline))
		case c != nil:
			s.refuseColumn(c)
		}
	}
	links := filter(constraints, isLinkClause)
	for i, text := range links {
		isOthers := i < len(t.stored.ForeignKeys) && slices.Contains(t.otherLinks, t.stored.ForeignKeys[i])
		if text.outline != ourLink && !isOthers {
			lose(text.text)
		}
	}
	for _, text := range constraints {
		if !isLinkClause(text) && text.outline != "PRIMARY KEY" {
			lose(text.text)
		}
	}
	if tail != "" && tail != "WITHOUT ROWID" {
		lose(tail)
	}
}

// definition returns the CREATE TABLE of a table under another name, with the columns and foreign keys that are not ours.
func (s *sqLite) definition(t *table, quoted string) string {
	text := s.createTable(t.want)
	clauses, tail := splitClauses(text)
	texts := each(clauses, func(c clause) string { return strings.TrimSuffix(c.text, "\n") })
	columns, constraints, _ := s.storedClauses(t.stored)
	for i, c := range t.hidden {
		texts = slices.Insert(texts, len(t.columns)+i, columns[slices.Index(t.stored.Columns, c)].text)
	}
	links := filter(constraints, isLinkClause)
	for _, fk := range t.otherLinks {
		if s.live == nil {
			texts = append(texts, "\n  "+s.references(fk.Columns, fk.Parent, fk.ParentColumns))
		} else {
			texts = append(texts, links[slices.Index(t.stored.ForeignKeys, fk)].text)
		}
	}
	return strings.TrimSuffix("CREATE TABLE "+quoted+" ("+strings.Join(texts, ",")+"\n) "+tail, " ")
}

// alter makes a table anew, in the way that SQLite's manual gives, unless only its indexes change.
func (s *sqLite) alter(t *table) []string {
	dropped := each(t.dropIndexes, func(index *catalog.StoredIndex) string { return cmp.Or(index.Name, indexName(t.stored, index)) })
	if !t.reshaped() {
		return each(dropped, func(name string) string { return "DROP INDEX IF EXISTS " + s.quote(name) })
	}
	const newName = "~migrating"
	old, fresh := t.stored.Quoted, s.quote(newName)
	statements := []string{s.definition(t, fresh)}
	if a := t.want.AutoIncrement(); a != nil && sqlite.IsRowID(a) { // so that no number is given twice
		statements = append(statements, "INSERT INTO sqlite_sequence SELECT "+s.text(newName)+", seq FROM sqlite_sequence WHERE name = "+s.text(t.stored.String()))
	}
	hidden := columnNames(filter(t.hidden, func(c *catalog.StoredColumn) bool { return !c.Computed }))
	names := append(model.Names(t.want.Columns()), hidden...)
	values := append(each(t.columns, s.value), each(hidden, s.quote)...)
	statements = append(statements, "INSERT INTO "+fresh+" "+s.list(names)+"\n  SELECT "+strings.Join(values, ", ")+" FROM "+old)
	statements = append(statements, s.guard(check{
		problem: t.title() + ": the copy is incomplete",
		query:   "SELECT 'rows are missing' AS found WHERE (SELECT count(*) FROM " + fresh + ") <> (SELECT count(*) FROM " + old + ")",
	})...)
	// The old way of renaming does not mind the views and triggers that name a table which is gone for the moment.
	statements = append(statements, "DROP TABLE "+old, "PRAGMA legacy_alter_table = ON", "ALTER TABLE "+fresh+" RENAME TO "+old, "PRAGMA legacy_alter_table = OFF")
	for _, o := range s.objectsOf(t.stored) {
		if o.kind != "table" && !slices.Contains(dropped, o.name) {
			statements = append(statements, o.text)
		}
	}
	for _, index := range t.stored.Indexes {
		if s.live == nil && !slices.Contains(t.dropIndexes, index) {
			statements = append(statements, sqlite.CreateIndex(s.db, s.wasOf[t.stored], model.Index{Attributes: index.Columns, Unique: index.Unique}))
		}
	}
	return statements
}

func (s *sqLite) rename(tables []*table) []string {
	return append([]string{"PRAGMA legacy_alter_table = OFF"}, each(tables, func(t *table) string {
		return "ALTER TABLE " + t.stored.Quoted + " RENAME TO " + s.quoted(t.name)
	})...)
}

func (s *sqLite) link(t *table) []string {
	return each(t.addIndexes, func(index model.Index) string { return sqlite.CreateIndex(s.db, t.want, index) })
}

// tidy checks the foreign keys that were off. It then rolls back unless every guard has passed, since SQLite's own client goes on after an error.
func (s *sqLite) tidy() []Step {
	var statements []string
	for _, t := range s.tables {
		if len(t.newLinks()) > 0 || len(t.contents) > 0 && len(t.want.ForeignKeys) > 0 {
			query := "SELECT parent AS found FROM pragma_foreign_key_check(" + s.text(t.name.String()) + ")"
			statements = append(statements, s.guard(check{problem: t.title() + ": a row has no parent", query: query})...)
		}
	}
	if s.guarded == 0 {
		return nil
	}
	return []Step{{"check the result", append(statements, fmt.Sprintf("INSERT OR ROLLBACK INTO %s SELECT nullif(count(*) = %d, 0) FROM %[1]s", passed, s.guarded))}}
}
