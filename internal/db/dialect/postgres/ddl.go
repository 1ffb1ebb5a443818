package postgres

import (
	"crypto/md5"
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

const (
	// longestName is in bytes. The server cuts a longer name short, and refuses a longer enum member.
	longestName = 63
	// lockSpace is the first half of our advisory locks: "djgn".
	lockSpace = "1684694894"
)

// TableExists returns a probe for a table, or anything else that has its name.
func (Dialect) TableExists(schema, stored string) declare.Probe {
	return declare.Probe{
		SQL:  "SELECT 1 FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace WHERE nspname = $1 AND relname = $2",
		Args: []any{schema, stored},
	}
}

// BeforeDDL waits for others who declare, since IF NOT EXISTS does not.
func (Dialect) BeforeDDL() []string {
	return []string{"SELECT pg_advisory_xact_lock(" + lockSpace + ", 0)"}
}

// CreateTable returns the steps that create a table.
func (d Dialect) CreateTable(db *engine.DB, t *model.Table) ([]declare.Step, error) {
	schema := db.DatabaseOf(t)
	for _, name := range append(model.Names(t.Attributes), schema, t.StoredName()) {
		if len(name) > longestName {
			return nil, fmt.Errorf("the name %q is longer than PostgreSQL's %d bytes", name, longestName)
		}
	}
	steps := []declare.Step{{
		SQL:    "CREATE SCHEMA IF NOT EXISTS " + d.Quote(schema), // which needs a privilege even if it exists
		Unless: declare.Probe{SQL: "SELECT 1 FROM pg_catalog.pg_namespace WHERE nspname = $1", Args: []any{schema}},
	}}
	if isJobTable(t) {
		d.ServerZone = true // Python leaves times to their default, and compares them with the server's clock
	}
	var lines []string
	for _, a := range t.Columns() {
		typeName := columnType(a)
		if hasEnumType(a.Type) {
			var step declare.Step
			typeName, step = d.enumType(db.DatabaseOf(a.Origin.Table), a.Type.Members)
			steps = append(steps, step)
		}
		lines = append(lines, d.column(a, typeName))
	}
	primary, foreign := declare.KeyClauses(db, t)
	lines = slices.Concat(lines, []string{primary}, foreign)
	steps = append(steps, declare.Step{SQL: "CREATE TABLE " + db.Table(t) + " (\n  " + strings.Join(lines, ",\n  ") + "\n)"})
	if a := t.AutoIncrement(); a != nil && a.Type.IsUint64() { // no serial type is that wide
		steps = append(steps, declare.Step{SQL: "ALTER TABLE " + db.Table(t) + " ALTER " + d.Quote(a.Name) + " TYPE " + uint64Type})
	}
	return slices.Concat(steps, d.indexes(db, t), d.comments(db, t)), nil
}

func isJobTable(t *model.Table) bool { return strings.HasPrefix(t.StoredName(), "~~") }

func hasEnumType(t model.Type) bool {
	return t.IsEnum() && !slices.ContainsFunc(t.Members, func(m string) bool { return len(m) > longestName })
}

// enumType names a type as DataJoint does.
func (d Dialect) enumType(schema string, members []string) (quoted string, create declare.Step) {
	sum := md5.Sum([]byte(strings.Join(slices.Sorted(slices.Values(members)), "_")))
	name := fmt.Sprintf("enum_%x", sum[:4])
	quoted = d.Table(schema, name)
	return quoted, declare.Step{
		SQL: "CREATE TYPE " + quoted + " AS ENUM (" + sqlgen.Join(members, quoteText) + ")",
		Unless: declare.Probe{
			SQL:  "SELECT 1 FROM pg_catalog.pg_type t JOIN pg_catalog.pg_namespace n ON n.oid = t.typnamespace WHERE nspname = $1 AND typname = $2",
			Args: []any{schema, name},
		},
	}
}

// IndexName names an index as DataJoint does, which cuts names short.
func IndexName(stored string, attributes []string) string {
	const longestColumns = 30
	columns := strings.Join(attributes, "_")
	name := "idx_" + stored + "_" + columns[:min(len(columns), longestColumns)]
	return name[:min(len(name), longestName)]
}

// indexes leaves it to the server to name one whose name is taken.
func (d Dialect) indexes(db *engine.DB, t *model.Table) (steps []declare.Step) {
	taken := map[string]bool{}
	for _, index := range t.AllIndexes() {
		create, on := "CREATE INDEX ", "ON "+db.Table(t)+" "+sqlgen.List(d, index.Attributes)
		if index.Unique {
			create = "CREATE UNIQUE INDEX "
		}
		name := IndexName(t.StoredName(), index.Attributes)
		step := declare.Step{SQL: create + on}
		if !taken[name] {
			step = declare.Step{SQL: create + d.Quote(name) + " " + on, Unless: d.TableExists(db.DatabaseOf(t), name), Instead: step.SQL}
		}
		taken[name], steps = true, append(steps, step)
	}
	return steps
}

func (d Dialect) comments(db *engine.DB, t *model.Table) (steps []declare.Step) {
	add := func(on, comment string) {
		if comment != "" && (isJobTable(t) || !strings.HasPrefix(t.StoredName(), "~")) { // DataJoint gives other hidden tables none here
			steps = append(steps, declare.Step{SQL: "COMMENT ON " + on + " IS " + quoteText(comment)})
		}
	}
	add("TABLE "+db.Table(t), t.Comment)
	for _, a := range t.Columns() {
		if a.Origin == a { // nor inherited columns
			add("COLUMN "+db.Table(t)+"."+d.Quote(a.Name), a.ColumnComment())
		}
	}
	return steps
}

func (d Dialect) column(a *model.Attribute, typeName string) string {
	name := d.Quote(a.Name)
	line := name + " " + typeName
	switch {
	case a.Nullable && a.Origin != a: // DataJoint spells out only a default that the definition does
	case a.Nullable:
		line += " DEFAULT NULL"
	case a.DefaultNow:
		line += " NOT NULL DEFAULT " + d.Now(a.Type)
	case a.Default.IsNull():
		line += " NOT NULL"
	default:
		line += " NOT NULL DEFAULT " + literal(a.Default)
	}
	if condition := check(name, a.Type); condition != "" {
		line += " CHECK (" + condition + ")"
	}
	return line
}

func literal(v value.Value) string {
	switch k := v.Kind(); {
	case k == value.Bool || k.Numeric():
		return v.String()
	case k == value.Bytes:
		return quoteText(fmt.Sprintf(`\x%x`, v.Raw()))
	}
	return quoteText(v.String())
}

// quoteText reads the same whatever standard_conforming_strings is.
func quoteText(s string) string {
	quoted := "'" + strings.ReplaceAll(s, "'", "''") + "'"
	if strings.Contains(s, `\`) {
		return "E" + strings.ReplaceAll(quoted, `\`, `\\`)
	}
	return quoted
}
