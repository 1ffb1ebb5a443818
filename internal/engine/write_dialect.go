package engine

import "github.com/djgen/djgen/internal/model"

// WriteDialect is what differs between engines in an update, a delete or an insert from a query.
type WriteDialect interface {
	// Lock ends a SELECT whose rows the transaction will update or remove, so that nobody else does first.
	// Nobody can make a row refer to one that is locked for removing.
	Lock(removing bool) string
	// Echo returns the templates that read a column and that take the driver's value back as a parameter,
	// so that it finds the same rows.
	Echo(c *StoredColumn) (read, param string)
	// EchoRows is the right side of an IN, from a list of rows that were read from columns of a table. All names are quoted.
	EchoRows(table string, columns []string) string
	// DeleteRules is a query for the name of each foreign key of a table, and its ON DELETE rule as SQL spells it.
	DeleteRules(t *StoredTable) (query string, args []any)
	// Store turns a value of an attribute's kind into what its column takes. The table's name is quoted.
	Store(table string, a *model.Attribute) string
}
