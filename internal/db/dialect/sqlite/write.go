package sqlite

import (
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// Lock is empty, since a writer has the whole file.
func (Dialect) Lock(bool) string { return "" }

// Echo hides the declared type from the driver, which would parse the text of a DATETIME column.
func (Dialect) Echo(*catalog.StoredColumn) (read, param string) { return "+{0}", sqlgen.Same }

// EchoRows is a plain list.
func (d Dialect) EchoRows(_ string, columns []string) string { return d.Rows(len(columns), 0, false) }

// DeleteRules names each foreign key by its number.
func (Dialect) DeleteRules(t *catalog.StoredTable) (string, []any) {
	return "SELECT id, on_delete FROM pragma_foreign_key_list(?)", []any{unquote(t.Quoted)}
}

// Store leaves a value as it is.
func (Dialect) Store(string, *model.Attribute) string { return sqlgen.Same }
