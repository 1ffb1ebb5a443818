package migrate

import (
	"context"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/dialect/mysql"
	"github.com/djgen/djgen/internal/schema/model"
)

// lock takes nothing, since no lock would outlast a statement that renames a table.
func (*mySQL) lock() []string { return nil }
func (*mySQL) tidy() []Step   { return nil }

func (m *mySQL) create(want *model.Table, _ bool) ([]string, error) {
	steps, err := m.dialect.CreateTable(m.db, want)
	if err != nil {
		return nil, err
	}
	statements := each(steps, func(s declare.Step) string { return s.SQL })
	if t := m.byModel[want]; t != nil {
		last := len(statements) - 1
		for _, c := range t.columns {
			statements[last] = strings.Replace(statements[last], mysql.Column(m.dialect, c.want, ""), m.definition(c, c.want), 1)
		}
	}
	return statements, nil
}

// prefills reports whether a column gets its values by an UPDATE ahead of alter.
func (m *mySQL) prefills(c *column) bool {
	bulky := c.want.Type.MaxBytes() > 0 || c.want.Type.Kind == value.JSON
	return len(c.sources) > 0 || c.borrowsDefault() && bulky && !mysql.HasLargeDefaults(m.dialect.Server)
}

// keepStamps returns the assignments that keep an UPDATE from moving the columns that have ON UPDATE.
func (m *mySQL) keepStamps(t *table) []string {
	stamped := filter(t.stored.Columns, func(c *catalog.StoredColumn) bool { return m.stamped[c] && !t.drops(c.Name) })
	return each(columnNames(stamped), func(name string) string { return m.quote(name) + " = " + m.quote(name) })
}

func (m *mySQL) prefill(t *table) []string {
	return m.addAndFill(t, filter(t.columns, m.prefills), func(c *column) string { return m.definition(c, loose(c.want)) }, m.keepStamps(t)...)
}

// hole sets apart, in a statement, the query for a name that a script cannot know. No literal holds it unescaped.
const hole = "\x00"

// named returns a name for a statement, or else a hole with its query.
func (m *mySQL) named(name, query string) string {
	if name != "" {
		return m.quote(name)
	}
	return hole + "'`', replace(" + asText(query) + ", '`', '``'), '`'" + hole
}

// fillHoles returns the statements that run one which may have holes.
func (m *mySQL) fillHoles(statement string) []string {
	parts := strings.Split(statement, hole)
	if len(parts) == 1 {
		return parts
	}
	for i := 0; i < len(parts); i += 2 {
		parts[i] = m.text(parts[i])
	}
	return runText(m.concat(parts...))
}

// runText runs the statement that an expression gives.
func runText(expression string) []string {
	return []string{"SET @djgen = " + expression, "PREPARE djgen FROM @djgen", "EXECUTE djgen", "DEALLOCATE PREPARE djgen"}
}

func (m *mySQL) dropLinks(t *catalog.StoredTable, links []*catalog.StoredForeignKey) []string {
	return each(links, func(fk *catalog.StoredForeignKey) string {
		return "DROP FOREIGN KEY " + m.named(fk.Name, m.linkName(t, fk))
	})
}

func (m *mySQL) detach(t *catalog.StoredTable) []string {
	if len(t.ForeignKeys) == 0 {
		return nil
	}
	return m.fillHoles(alterTable(t.Quoted, m.dropLinks(t, t.ForeignKeys)))
}

// fillsLate reports whether the NULLs of a column must wait for its new type, since the old cannot hold the fill.
func fillsLate(c *column) bool {
	if !c.fillsNulls() || !c.retyped {
		return false
	}
	from := storedType(c.stored)
	v, err := from.Fit(c.fill)
	return err != nil || v != c.fill || from.Kind != c.want.Type.Kind
}

// detours reports whether a column becomes a uint64 by way of another type. An ALTER fails
// for the upper half of its values: MariaDB's if they were text, and MySQL's if they were decimals.
func (m *mySQL) detours(c *column) bool {
	if !c.retyped || !c.want.Type.IsUint64() {
		return false
	}
	const signedDigits = 18
	from, server := c.stored.Plain, m.dialect.Server
	return from.Kind == value.String && (server.MariaDB || server.Version == 0) || from.Kind == value.Dec && from.Size-from.Scale > signedDigits && !server.MariaDB
}

// The types on the way to a uint64. The first drops any zeros after the point, so that the text of the
// second is an integer's even to a run that finds it there. Each server skips the other's comment.
const (
	firstDetour  = "decimal(20,0)"
	secondDetour = "/*M! decimal(20,0) */ /*!50700 varchar(20) */"
)

// detour spells a column with a type that it has on the way.
func (m *mySQL) detour(c *column, typeName string) string {
	a := variant(c.want, func(v *model.Attribute) { v.AutoIncrement, v.Nullable = false, v.Nullable || fillsLate(c) })
	return strings.Replace(m.definition(c, a), mysql.ColumnType(a.Type), typeName, 1)
}

// unchecked runs statements without the checks of foreign keys.
func unchecked(statements ...string) []string {
	return slices.Concat([]string{"SET foreign_key_checks = 0"}, statements, []string{"SET foreign_key_checks = 1"})
}

// alter copies the table at most once, unless a column needs lastClauses for more than its default.
func (m *mySQL) alter(t *table) (statements []string) {
	clauses := append(m.dropLinks(t.stored, t.dropLinks), m.clauses(t)...)
	if len(clauses) == 0 {
		return nil
	}
	var after []string
	for _, c := range filter(t.columns, (*column).fillsNulls) {
		if fillsLate(c) {
			after = append(after, m.fillNulls(c, c.want.Name, m.keepStamps(t)...))
		} else { // the parent may be a row of contents that is yet to come
			statements = append(statements, unchecked(m.fillNulls(c, c.stored.Name, m.keepStamps(t)...))...)
		}
	}
	if detouring := filter(t.columns, m.detours); len(detouring) > 0 && !m.dialect.Server.MariaDB {
		after = append(after, alterTable(t.stored.Quoted, each(detouring, func(c *column) string { return "MODIFY COLUMN " + m.detour(c, secondDetour) })))
	}
	if last := m.lastClauses(t); len(last) > 0 {
		after = append(after, alterTable(t.stored.Quoted, last))
	}
	statements = slices.Concat(statements, m.fillHoles(alterTable(t.stored.Quoted, clauses)), after)
	if checks := m.valueChecks(t, false); len(checks) > 0 {
		return slices.Concat([]string{"LOCK TABLES " + t.stored.Quoted + " WRITE"}, m.guardsOf(checks), statements, []string{"UNLOCK TABLES"})
	}
	return statements
}

// clauses returns those of a table's main ALTER, but for its foreign keys.
func (m *mySQL) clauses(t *table) (clauses []string) {
	for _, index := range t.dropIndexes {
		clauses = append(clauses, "DROP INDEX "+m.named(index.Name, m.indexName(t.stored, index)))
	}
	if t.rekeyed && len(t.stored.Key) > 0 {
		clauses = append(clauses, "DROP PRIMARY KEY")
	}
	for _, c := range t.dropped {
		clauses = append(clauses, "DROP COLUMN "+m.quote(c.Name))
	}
	place := " FIRST"
	for _, c := range t.columns {
		if c.changed() {
			clauses = append(clauses, m.columnClause(c, place))
		}
		place = " AFTER " + m.quote(c.want.Name)
	}
	if t.rekeyed {
		clauses = append(clauses, "ADD PRIMARY KEY "+m.list(t.want.KeyColumns()))
	}
	clauses = append(clauses, each(t.addIndexes, m.addIndex)...)
	if t.relabelled {
		clauses = append(clauses, "COMMENT = "+m.text(t.want.Comment))
	}
	return clauses
}

func (m *mySQL) addIndex(index model.Index) string {
	if index.Unique {
		return "ADD UNIQUE INDEX " + m.list(index.Attributes)
	}
	return "ADD INDEX " + m.list(index.Attributes)
}

func (m *mySQL) columnClause(c *column, place string) string {
	a := c.want
	switch {
	case c.stored == nil && !m.prefills(c) && c.borrowsDefault():
		return "ADD COLUMN " + m.definition(c, withDefault(a, c.fill)) + place
	case c.stored == nil && !m.prefills(c):
		return "ADD COLUMN " + m.definition(c, a) + place
	case fillsLate(c):
		a = loose(a)
	}
	definition := m.definition(c, a)
	if m.detours(c) {
		definition = m.detour(c, firstDetour)
	}
	if c.stored != nil && !c.moved {
		place = ""
	}
	return "CHANGE COLUMN " + m.quote(c.storedName()) + " " + definition + place
}

// lastClauses gives their final form to the columns that the main ALTER has left in another.
func (m *mySQL) lastClauses(t *table) []string {
	unfinished := filter(t.columns, func(c *column) bool { return fillsLate(c) || m.detours(c) || c.borrowsDefault() && !m.prefills(c) })
	return each(unfinished, func(c *column) string { return "MODIFY COLUMN " + m.definition(c, c.want) })
}

func (m *mySQL) rename(tables []*table) []string {
	return []string{"RENAME TABLE " + strings.Join(each(tables, func(t *table) string { return t.stored.Quoted + " TO " + m.quoted(t.name) }), ", ")}
}

// link adds foreign keys without the server's check, for which it would copy the table again. The rows are
// checked before, so that a second run finds a broken key still missing, and after, for what was written meanwhile.
func (m *mySQL) link(t *table) []string {
	links := t.newLinks()
	if len(links) == 0 {
		return nil
	}
	var stores []string
	if slices.ContainsFunc(links, func(l *link) bool { return l.of == nil }) {
		created, _ := m.create(t.want, true) // plan has tried it
		stores = created[:len(created)-1]
	}
	guards := m.guardsOf(each(links, func(l *link) check { return m.orphansOnceAltered(t, l) }))
	clauses := each(links, func(l *link) string {
		return "ADD " + m.constraintName(t, l) + m.references(l.columns, l.parent, l.parentColumns)
	})
	return slices.Concat(stores, guards, unchecked(alterTable(m.quoted(t.name), clauses)), guards)
}

// constraintName names a foreign key where the server's own name for it would not fit, or for a lookup table on MySQL 5.7 might be taken.
func (m *mySQL) constraintName(t *table, l *link) string {
	const longestStem = 64 - len("_ibfk_999")
	if len(t.name.Stored) <= longestStem && !strings.HasPrefix(t.name.Stored, model.TierPrefixes[model.Lookup]) {
		return ""
	}
	sum := crc32.ChecksumIEEE(fmt.Append(nil, t.name.Stored, l.parent, l.columns))
	return "CONSTRAINT " + m.quote(fmt.Sprintf("%.40s_%08x_fk_0", t.name.Stored, sum)) + " "
}

// rehearse alters an empty, temporary copy of each table. That finds a row or a key that is too long,
// a value that the character set lacks, and a generated column or a CHECK that stands in the way.
func (m *mySQL) rehearse(ctx context.Context) error {
	fresh := filter(m.tables, func(t *table) bool { return t.stored == nil })
	for _, t := range slices.Concat(m.altered, fresh) {
		create, alters := m.rehearsal(t)
		ready := slices.Concat(m.session().settings, []string{create})
		if len(alters) == 0 {
			continue
		}
		refusal := m.db.Apart(ctx, ready, alters)
		if refusal == nil {
			continue
		}
		// Where the user may not make the copy, or the table can have none, the real statement must tell.
		if err := m.db.Apart(ctx, ready, nil); err == nil {
			m.faults.Errorf(t.want.Pos, "%s: the server refuses the definition: %v", t.title(), refusal)
		}
	}
	if m.faults.Err() != nil {
		return m.faults
	}
	return ctx.Err()
}

func (m *mySQL) rehearsal(t *table) (create string, alters []string) {
	if t.stored == nil {
		copied := m.dialect.Table(t.name.Database, "~rehearsal")
		clauses := each(t.columns, func(c *column) string { return "ADD COLUMN " + m.definition(c, c.want) })
		clauses = slices.Concat(clauses, each(t.want.AllIndexes(), m.addIndex), []string{"DROP COLUMN _none", "ADD PRIMARY KEY " + m.list(t.want.KeyColumns())})
		return "CREATE TEMPORARY TABLE " + copied + " (_none int) ENGINE=InnoDB", []string{alterTable(copied, clauses)}
	}
	copied := m.dialect.Table(t.stored.Database, "~rehearsal")
	early := each(filter(t.columns, func(c *column) bool { return c.stored == nil && m.prefills(c) }),
		func(c *column) string { return "ADD COLUMN " + m.definition(c, loose(c.want)) })
	for _, clauses := range [][]string{early, m.clauses(t), m.lastClauses(t)} {
		if len(clauses) > 0 {
			alters = append(alters, alterTable(copied, clauses))
		}
	}
	return "CREATE TEMPORARY TABLE " + copied + " LIKE " + t.stored.Quoted, alters
}
