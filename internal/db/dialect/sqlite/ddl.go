package sqlite

import (
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// TableExists returns a probe for a table.
func (Dialect) TableExists(schema, stored string) declare.Probe {
	return declare.Probe{SQL: "SELECT 1 FROM sqlite_master WHERE name = ? COLLATE NOCASE", Args: []any{storedName(schema, stored)}}
}

// BeforeDDL returns nothing, since a writer has the whole file.
func (Dialect) BeforeDDL() []string { return nil }

// CreateTable returns the steps that create a table. SQLite keeps the text, so that is where
// the comments go, each on the line before its column. A column's CHECK is named "attribute: type".
func (d Dialect) CreateTable(db *engine.DB, t *model.Table) ([]declare.Step, error) {
	primary, foreign := declare.KeyClauses(db, t)
	// Rows are best kept in the order of their key, unless they are so long that a search would read many pages.
	clustered := !slices.ContainsFunc(t.Attributes, isBulky)
	var lines []string
	for i, a := range t.Columns() {
		key := ""
		switch {
		case isRowID(a):
			key, primary, clustered = " PRIMARY KEY AUTOINCREMENT", "", false
		case i == 0 && !clustered && len(t.Key()) <= 1:
			key, primary = " PRIMARY KEY DESC", "" // DESC keeps an INTEGER from becoming the rowid, which fills in NULLs
		}
		lines = append(lines, remark(a.Comment, "\n  ")+d.column(a, key))
	}
	if primary != "" {
		lines = append(lines, primary)
	}
	text := "CREATE TABLE " + db.Table(t) + " (" + remark(t.Comment, "") + "\n  " + strings.Join(append(lines, foreign...), ",\n  ") + "\n)"
	if clustered {
		text += " WITHOUT ROWID"
	}
	steps := []declare.Step{{SQL: text}}
	for _, index := range t.AllIndexes() {
		steps = append(steps, declare.Step{SQL: d.createIndex(db, t, index)})
	}
	return steps, nil
}

func isBulky(a *model.Attribute) bool { return a.Type.Kind == value.JSON || a.Type.MaxBytes() > 1<<8 }

func indexKind(index model.Index) string {
	if index.Unique {
		return "UNIQUE INDEX"
	}
	return "INDEX"
}

// IndexName chooses a name that no other index or table can have.
func IndexName(schema, stored string, index model.Index) string {
	return fmt.Sprintf("%s %s(%s)", storedName(schema, stored), strings.ToLower(indexKind(index)), strings.Join(index.Attributes, ","))
}

func (d Dialect) createIndex(db *engine.DB, t *model.Table, index model.Index) string {
	name := d.Quote(IndexName(db.DatabaseOf(t), t.StoredName(), index))
	return fmt.Sprintf("CREATE %s IF NOT EXISTS %s ON %s %s", indexKind(index), name, db.Table(t), sqlgen.List(d, index.Attributes))
}

var oneLine = strings.NewReplacer("\n", " ", "\r", " ", "\x00", " ")

func remark(comment, after string) string {
	if comment == "" {
		return ""
	}
	return "-- " + oneLine.Replace(comment) + after
}

func (d Dialect) column(a *model.Attribute, key string) string {
	name := d.Quote(a.Name)
	line, condition := name+" "+storage(a.Type), check(name, a.Type)
	switch {
	case a.Nullable:
		condition = name + " IS NULL OR " + condition
	case a.DefaultNow:
		line += " NOT NULL DEFAULT " + d.Now(a.Type)
	case a.Default.IsNull():
		line += " NOT NULL"
	default:
		line += " NOT NULL DEFAULT " + d.literal(a.Default)
	}
	return line + key + " CONSTRAINT " + d.Quote(a.Name+": "+a.Type.String()) + " CHECK (" + condition + ")"
}

func (d Dialect) literal(v value.Value) string {
	switch stored := d.Encode(v).(type) {
	case string:
		return quoteText(stored)
	case []byte:
		return fmt.Sprintf("X'%x'", stored)
	case bool:
		if stored {
			return "1"
		}
		return "0"
	default:
		return fmt.Sprint(stored)
	}
}

func quoteText(s string) string { return "'" + strings.ReplaceAll(s, "'", "''") + "'" }
