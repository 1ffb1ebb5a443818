package mysql

import (
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

const longestName = 64

// TableExists returns a probe for a table.
func (Dialect) TableExists(schema, stored string) declare.Probe {
	return declare.Probe{SQL: "SELECT 1 FROM information_schema.tables WHERE table_schema = ? AND table_name = ?", Args: []any{schema, stored}}
}

// BeforeDDL sets the session, since its mode decides how a backslash is read before any statement can override it.
func (d Dialect) BeforeDDL() (commands []string) {
	if d.Foreign {
		commands = []string{"SET NAMES utf8mb4", "SET " + strings.Join(d.assignments(), ", ")}
	}
	if d.Server.TouchesTimestamps && d.Server.has(plainTimestamps) {
		commands = append(commands, "SET explicit_defaults_for_timestamp = ON")
	}
	return commands
}

// CreateTable returns the steps that create a table. It takes the character set of its database, as DataJoint's do.
func (d Dialect) CreateTable(db *engine.DB, t *model.Table) ([]declare.Step, error) {
	return d.createTable(db, t, nil)
}

// createTable gives some attributes a collation of their own.
func (d Dialect) createTable(db *engine.DB, t *model.Table, collations map[string]string) ([]declare.Step, error) {
	schema := db.DatabaseOf(t)
	if utf8.RuneCountInString(schema) > longestName {
		return nil, fmt.Errorf("the name %q is longer than MySQL's %d characters", schema, longestName)
	}
	steps := []declare.Step{{SQL: "CREATE DATABASE IF NOT EXISTS " + d.Quote(schema) + " CHARACTER SET utf8mb4"}}
	var lines []string
	primary, foreign := declare.KeyClauses(db, t)
	for _, a := range t.Columns() {
		if hasLargeDefault(a) && !d.Server.has(largeDefault) {
			return nil, fmt.Errorf("%s: %w", a.Name, d.Server.lacks(largeDefault))
		}
		lines = append(lines, d.column(a, collations[a.Name]))
		// DataJoint before 2 tracks its files in a hidden table, and deletes as unused any that no foreign key refers to.
		if store := a.Type.Store; store != "" {
			table := d.Table(schema, "~external_"+store)
			steps = append(steps, declare.Step{SQL: "CREATE TABLE IF NOT EXISTS " + table + storeColumns})
			foreign = append(foreign, "FOREIGN KEY ("+d.Quote(a.Name)+") REFERENCES "+table+" (`hash`)")
		}
	}
	lines = slices.Concat(lines, []string{primary}, d.named(t.StoredName(), foreign), d.indexes(t))
	text := "CREATE TABLE IF NOT EXISTS " + db.Table(t) + " (\n  " + strings.Join(lines, ",\n  ") + "\n) ENGINE=InnoDB"
	if t.Comment != "" {
		text += " COMMENT=" + quoteText(t.Comment)
	}
	return append(steps, declare.Step{SQL: text}), nil
}

// named names the foreign keys of a table so long that the server's own names for them would not fit.
func (d Dialect) named(stored string, foreign []string) []string {
	const suffix = len("_ibfk_999")
	if len(stored)+suffix > longestName {
		for i, clause := range foreign {
			name := fmt.Sprintf("%s_%08x_fk_%d", stored[:longestName-2*suffix], crc32.ChecksumIEEE([]byte(stored)), i+1)
			foreign[i] = "CONSTRAINT " + d.Quote(name) + " " + clause
		}
	}
	return foreign
}

// indexes leaves those of foreign keys to the server.
func (d Dialect) indexes(t *model.Table) (lines []string) {
	for _, index := range t.DeclaredIndexes() {
		line := "INDEX " + sqlgen.List(d, index.Attributes)
		if index.Unique {
			line = "UNIQUE " + line
		}
		lines = append(lines, line)
	}
	return lines
}

const storeColumns = " (\n" +
	"  `hash` binary(16) NOT NULL COMMENT ':uuid:hash of contents (blob), of filename + contents (attach), or relative filepath (filepath)',\n" +
	"  `size` bigint unsigned NOT NULL COMMENT 'size of object in bytes',\n" +
	"  `attachment_name` varchar(255) NULL DEFAULT NULL COMMENT 'the filename of an attachment',\n" +
	"  `filepath` varchar(1000) NULL DEFAULT NULL COMMENT 'relative filepath or attachment filename',\n" +
	"  `contents_hash` binary(16) NULL DEFAULT NULL COMMENT ':uuid:used for the filepath datatype',\n" +
	"  `timestamp` timestamp NOT NULL DEFAULT CURRENT_TIMESTAMP COMMENT 'automatic timestamp',\n" +
	"  PRIMARY KEY (`hash`)\n" +
	") ENGINE=InnoDB COMMENT='external storage tracking'"

func (d Dialect) column(a *model.Attribute, collation string) string {
	line := d.Quote(a.Name) + " " + columnType(a.Type)
	if collation != "" {
		line += " COLLATE " + d.Quote(collation)
	}
	switch {
	case a.Nullable:
		line += " NULL DEFAULT NULL"
	case a.AutoIncrement:
		line += " NOT NULL AUTO_INCREMENT"
	case a.DefaultNow:
		line += " NOT NULL DEFAULT " + d.Now(a.Type)
	case a.Default.IsNull():
		line += " NOT NULL"
	case hasLargeDefault(a):
		line += " NOT NULL DEFAULT (" + literal(a.Default) + ")"
	default:
		line += " NOT NULL DEFAULT " + literal(a.Default)
	}
	if comment := a.ColumnComment(); comment != "" {
		line += " COMMENT " + quoteText(comment)
	}
	return line
}

// hasLargeDefault reports whether an attribute has a default that MySQL takes only as an expression.
func hasLargeDefault(a *model.Attribute) bool {
	return !a.Default.IsNull() && (a.Type.MaxBytes() > 0 || a.Type.Kind == value.JSON)
}

func columnType(t model.Type) string {
	text := t.Base
	switch {
	case t.IsEnum():
		text += "(" + sqlgen.Join(t.Members, quoteText) + ")"
	case t.Kind == value.Bool && !t.Marked:
		text += "(1)"
	case t.Kind == value.UUID:
		text += "(16)"
	case t.Kind == value.DateTime, t.Kind == value.Duration:
		text += precision(t)
	case t.Size > 0 && t.Kind.Numeric():
		text += fmt.Sprintf("(%d,%d)", t.Size, t.Scale)
	case t.Size > 0:
		text += fmt.Sprintf("(%d)", t.Size)
	}
	if t.Unsigned && t.Base != "year" {
		text += " unsigned"
	}
	return text
}

func precision(t model.Type) string {
	if t.Scale == 0 {
		return ""
	}
	return fmt.Sprintf("(%d)", t.Scale)
}

func literal(v value.Value) string {
	switch k := v.Kind(); {
	case k == value.Bool || k.Numeric():
		return v.String()
	case k == value.Bytes || k == value.UUID:
		return fmt.Sprintf("X'%x'", v.Raw())
	}
	return quoteText(v.String())
}

// A doubled quote ends no string in any mode, unlike an escaped one.
var escaper = strings.NewReplacer(`'`, `''`, `\`, `\\`, "\x00", `\0`)

func quoteText(s string) string { return "'" + escaper.Replace(s) + "'" }
