package migrate

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/dialect/postgres"
	"github.com/djgen/djgen/internal/schema/model"
)

// lock bounds the wait for all the tables together, since others queue behind those that it has already.
// A table that only gains an index can be read meanwhile.
func (g *postgreSQL) lock() []string {
	names := each(g.doomed, func(t *catalog.StoredTable) string { return t.Quoted })
	for _, t := range g.altered {
		if t.reshaped() || t.renamed() || len(t.dropIndexes) > 0 {
			names = append(names, t.stored.Quoted)
		}
	}
	if len(names) == 0 {
		return nil
	}
	slices.Reverse(names) // parents first, as a service writes them
	return []string{
		fmt.Sprintf("SET LOCAL statement_timeout = %d", g.lockMillis()),
		"LOCK TABLE " + strings.Join(names, ", ") + " IN ACCESS EXCLUSIVE MODE",
		"SET LOCAL statement_timeout = 0",
	}
}

// unless runs a statement, and forgives one fault.
func unless(fault, statement string) string {
	return do("BEGIN " + statement + "; EXCEPTION WHEN " + fault + " THEN NULL; END")
}

// createType runs the CREATE TYPE of an enum, unless there is none or the type exists.
func (g *postgreSQL) createType(statement string) []string {
	if statement == "" || g.created[statement] {
		return nil
	}
	g.created[statement] = true
	return []string{unless("duplicate_object", statement)}
}

func (g *postgreSQL) createTypes(columns []*column) (statements []string) {
	for _, c := range columns {
		_, create := g.typeOf(c.want)
		statements = append(statements, g.createType(create)...)
	}
	return statements
}

// takeIndexName reports whether a name is free in a schema, which it then is no more.
func (g *postgreSQL) takeIndexName(database, name string) bool {
	if g.indexNames == nil {
		g.indexNames = map[catalog.TableName]bool{}
		for _, stored := range g.stored {
			t := g.byStored[stored]
			for _, index := range stored.Indexes {
				if t == nil || !slices.Contains(t.dropIndexes, index) {
					name := index.Name
					if name == "" {
						name = postgres.IndexName(stored.Stored, index.Columns)
					}
					g.indexNames[catalog.TableName{Database: stored.Database, Stored: name}] = true
				}
			}
		}
	}
	key := catalog.TableName{Database: database, Stored: name}
	free := !g.indexNames[key]
	g.indexNames[key] = true
	return free
}

func (g *postgreSQL) create(t *model.Table, mayExist bool) (statements []string, err error) {
	steps, err := g.dialect.CreateTable(g.db, t)
	database := g.db.DatabaseOf(t)
	for _, step := range steps {
		switch {
		case strings.HasPrefix(step.SQL, "CREATE SCHEMA"): // which needs a privilege even if the schema exists
			if g.byModel[t] == nil { // a schema's hidden table comes first
				statements = append(statements, runEach("SELECT "+g.text(step.SQL)+" WHERE to_regnamespace("+g.text(g.quote(database))+") IS NULL"))
			}
		case strings.HasPrefix(step.SQL, "CREATE TYPE"):
			statements = append(statements, g.createType(step.SQL)...)
		case step.Instead != "" && !g.takeIndexName(database, fmt.Sprint(step.Unless.Args[1])):
			statements = append(statements, step.Instead)
		default:
			statements = append(statements, ifMissing(step.SQL, mayExist))
		}
	}
	return statements, err
}

// ifMissing makes a CREATE TABLE pass over a table that may exist.
func ifMissing(statement string, mayExist bool) string {
	if rest, creates := strings.CutPrefix(statement, "CREATE TABLE "); creates && mayExist {
		return "CREATE TABLE IF NOT EXISTS " + rest
	}
	return statement
}

func (g *postgreSQL) definition(a *model.Attribute) string {
	name, _ := g.typeOf(a)
	return postgres.Column(g.dialect, a, name)
}

func prefills(c *column) bool { return len(c.sources) > 0 }

func (g *postgreSQL) prefill(t *table) []string {
	columns := filter(t.columns, prefills)
	return append(g.createTypes(columns), g.addAndFill(t, columns, func(c *column) string { return g.definition(loose(c.want)) })...)
}

// dropConstraint drops the first constraint that meets a condition, if any does.
func (g *postgreSQL) dropConstraint(t *catalog.StoredTable, condition string) string {
	return runEach("SELECT " + g.text("ALTER TABLE "+t.Quoted+" DROP CONSTRAINT ") + " || quote_ident(conname) FROM pg_catalog.pg_constraint WHERE " + condition + " ORDER BY oid LIMIT 1")
}

func (g *postgreSQL) dropLinks(t *catalog.StoredTable, links []*catalog.StoredForeignKey) []string {
	return each(links, func(fk *catalog.StoredForeignKey) string {
		if fk.Name == "" {
			return g.dropConstraint(t, g.isLink(t, fk))
		}
		return "ALTER TABLE " + t.Quoted + " DROP CONSTRAINT " + g.quote(fk.Name)
	})
}

func (g *postgreSQL) detach(t *catalog.StoredTable) []string { return g.dropLinks(t, t.ForeignKeys) }

// alter has one statement that may copy the table.
func (g *postgreSQL) alter(t *table) (statements []string) {
	if g.live != nil { // a script's guards have run under the lock
		statements = g.guardsOf(g.valueChecks(t, false))
	}
	statements = append(statements, g.loosen(t)...)
	clauses := each(t.dropped, func(c *catalog.StoredColumn) string { return "DROP COLUMN " + g.quote(c.Name) })
	var after []string
	for _, c := range filter(t.columns, (*column).changed) {
		if c.renamed() {
			statements = append(statements, "ALTER TABLE "+t.stored.Quoted+" RENAME COLUMN "+g.quote(c.stored.Name)+" TO "+g.quote(c.want.Name))
		}
		if c.stored == nil || c.retyped {
			statements = append(statements, g.createTypes([]*column{c})...)
		}
		if c.fillsNulls() && !c.retyped {
			statements = append(statements, g.fillNulls(c, c.want.Name))
		}
		clauses, after = append(clauses, g.clauses(c)...), append(after, g.finishColumn(c)...)
	}
	if t.rekeyed {
		clauses = append(clauses, "ADD PRIMARY KEY "+g.list(t.want.KeyColumns()))
	}
	if len(clauses) > 0 {
		statements = append(statements, alterTable(t.stored.Quoted, clauses))
	}
	if t.relabelled {
		after = append(after, "COMMENT ON TABLE "+t.stored.Quoted+" IS "+g.text(t.want.Comment))
	}
	return append(statements, after...)
}

// loosen drops the constraints, indexes and sequences that are not to outlast alter.
func (g *postgreSQL) loosen(t *table) []string {
	statements := g.dropLinks(t.stored, t.dropLinks)
	for _, index := range t.dropIndexes {
		if index.Name == "" {
			statements = append(statements, runEach("SELECT 'DROP INDEX ' || id::regclass FROM ("+g.indexOID(t.stored, index)+") AS ours"))
		} else {
			statements = append(statements, "DROP INDEX "+g.db.Dialect().Table(t.stored.Database, index.Name))
		}
	}
	own := "conrelid = " + g.oid(t.stored.Quoted)
	if t.rekeyed {
		statements = append(statements, g.dropConstraint(t.stored, own+" AND contype = 'p'"))
	}
	for _, c := range t.columns {
		if c.retyped && c.stored.Checked {
			condition := own + " AND contype = 'c' AND conkey = " + g.numbers(t.stored, []string{c.stored.Name})
			if g.live == nil { // the catalog has not shown that the column's first CHECK is ours
				condition += " AND conname ~ '_check[0-9]*$'"
			}
			statements = append(statements, g.dropConstraint(t.stored, condition))
		}
		if c.renumbered && c.stored.AutoIncrement {
			column := "ALTER COLUMN " + g.quote(c.stored.Name)
			statements = append(statements, alterTable(t.stored.Quoted, []string{column + " DROP IDENTITY IF EXISTS", column + " DROP DEFAULT"}),
				g.onSequence(t, c.stored.Name, "DROP SEQUENCE %s"))
		}
	}
	return statements
}

// onSequence runs a statement about the sequence of a column, if it has one.
func (g *postgreSQL) onSequence(t *table, name, format string) string {
	return runEach("SELECT format('" + format + "', name) FROM pg_get_serial_sequence(" + g.text(t.stored.Quoted) + ", " + g.text(name) + ") AS name WHERE name IS NOT NULL")
}

func (g *postgreSQL) clauses(c *column) (clauses []string) {
	a, name := c.want, g.quote(c.want.Name)
	alter := "ALTER COLUMN " + name
	switch {
	case c.stored == nil && prefills(c):
	case c.borrowsDefault():
		return []string{"ADD COLUMN " + g.definition(withDefault(a, c.fill))}
	case c.stored == nil:
		return []string{"ADD COLUMN " + g.definition(a)}
	case c.retyped:
		if c.stored.Default.Kind != catalog.NoDefault || c.stored.Nullable { // which may have a NULL of the old type
			clauses = append(clauses, alter+" DROP DEFAULT")
		}
		clauses = append(clauses, alter+" TYPE "+g.retype(c))
		if condition := postgres.Check(name, a.Type); condition != "" {
			clauses = append(clauses, "ADD CHECK ("+condition+")")
		}
	}
	switch wasNullable := c.stored == nil || c.stored.Nullable; {
	case wasNullable && !a.Nullable:
		clauses = append(clauses, alter+" SET NOT NULL")
	case !wasNullable && a.Nullable:
		clauses = append(clauses, alter+" DROP NOT NULL")
	}
	return clauses
}

// retype returns what follows TYPE.
func (g *postgreSQL) retype(c *column) string {
	text, _ := g.typeOf(c.want)
	if collation := g.collations[c.stored]; collation != "" && c.want.Type.Kind == value.String && !c.want.Type.IsEnum() {
		text += " COLLATE " + collation
	}
	using := g.converted(c, g.quote(c.want.Name))
	if c.fillsNulls() {
		using = "coalesce(" + using + ", " + g.literal(c.fill, c.want.Type) + ")"
	}
	return text + " USING " + g.assign(c, using)
}

// finishColumn sets the default, the sequence and the comment of a column that has its name and type.
func (g *postgreSQL) finishColumn(c *column) (statements []string) {
	t, a := c.table, c.want
	alter := "ALTER TABLE " + t.stored.Quoted + " ALTER COLUMN " + g.quote(a.Name)
	lacksDefault := c.retyped || c.stored == nil && prefills(c)
	switch redefaulted := c.redefaulted || c.borrowsDefault(); {
	case a.AutoIncrement && (c.stored == nil || c.renumbered):
		statements = g.number(c, alter)
	case a.AutoIncrement && c.retyped:
		statements = append(statements, g.onSequence(t, a.Name, "ALTER SEQUENCE %s AS "+sequenceType(a.Type)))
	case !redefaulted && !lacksDefault:
	case a.DefaultNow:
		clock := g.dialect
		if c.stored != nil && c.stored.Default.Kind == catalog.NowDefault { // it goes on by the clock that it had
			clock.ServerZone = !c.stored.DefaultInUTC
		}
		statements = append(statements, alter+" SET DEFAULT "+clock.Now(a.Type))
	case !a.Default.IsNull():
		statements = append(statements, alter+" SET DEFAULT "+postgres.Literal(a.Default))
	case redefaulted:
		statements = append(statements, alter+" DROP DEFAULT")
	}
	comment := ""
	if a.Origin == a {
		comment = a.ColumnComment()
	}
	if c.relabelled || c.stored == nil && comment != "" {
		statements = append(statements, "COMMENT ON COLUMN "+t.stored.Quoted+"."+g.quote(a.Name)+" IS "+g.text(comment))
	}
	return statements
}

func sequenceType(t model.Type) string {
	if t.IsUint64() {
		return "bigint"
	}
	name, _ := postgres.ColumnType("", t)
	return name
}

// number gives a column a sequence, which goes on from its highest value.
func (g *postgreSQL) number(c *column, alter string) []string {
	t, name := c.table, g.quote(c.want.Name)
	sequence := g.db.Dialect().Table(t.stored.Database, fmt.Sprintf("%.29s_%.29s_seq", t.name.Stored, c.want.Name))
	return []string{
		"CREATE SEQUENCE " + sequence + " AS " + sequenceType(c.want.Type) + " OWNED BY " + t.stored.Quoted + "." + name,
		alter + " SET DEFAULT nextval(" + g.text(sequence) + ")",
		"SELECT setval(" + g.text(sequence) + ", CAST(max(" + name + ") AS bigint)) FROM " + t.stored.Quoted + " WHERE " + name + " > 0",
	}
}

func (g *postgreSQL) rename(tables []*table) (statements []string) {
	for _, t := range tables {
		name := t.stored.TableName
		if name.Stored != t.name.Stored {
			statements = append(statements, "ALTER TABLE "+g.quoted(name)+" RENAME TO "+g.quote(t.name.Stored))
			name.Stored = t.name.Stored
		}
		if name != t.name {
			statements = append(statements, "ALTER TABLE "+g.quoted(name)+" SET SCHEMA "+g.quote(t.name.Database))
		}
	}
	return statements
}

func (g *postgreSQL) link(t *table) (statements []string) {
	for _, index := range t.addIndexes {
		create := "CREATE INDEX "
		if index.Unique {
			create = "CREATE UNIQUE INDEX "
		}
		if name := postgres.IndexName(t.name.Stored, index.Attributes); g.takeIndexName(t.name.Database, name) {
			create += g.quote(name) + " "
		}
		statements = append(statements, create+"ON "+g.quoted(t.name)+" "+g.list(index.Attributes))
	}
	if links := t.newLinks(); len(links) > 0 {
		statements = append(statements, alterTable(g.quoted(t.name), each(links, func(l *link) string { return "ADD " + g.references(l.columns, l.parent, l.parentColumns) })))
	}
	return statements
}

var ourEnum = regexp.MustCompile(`\."enum_[0-9a-f]{8}"$`)

// tidy drops the types of enums that no column has any longer.
func (g *postgreSQL) tidy() []Step {
	var gone []*catalog.StoredColumn
	for _, t := range g.doomed {
		gone = append(gone, t.Columns...)
	}
	for _, t := range g.altered {
		gone = slices.Concat(gone, t.dropped, each(g.retypedNames(t), t.stored.Column))
	}
	types := map[string]bool{}
	for _, c := range gone {
		if ourEnum.MatchString(g.enums[c]) {
			types[g.enums[c]] = true
		}
	}
	if len(types) == 0 {
		return nil
	}
	return []Step{{"drop the enums that are no longer used", each(slices.Sorted(maps.Keys(types)), func(name string) string {
		return unless("dependent_objects_still_exist OR insufficient_privilege", "DROP TYPE IF EXISTS "+name)
	})}}
}
