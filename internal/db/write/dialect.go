package write

import (
	"context"

	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/model"
)

// Dialect is what differs between engines in a write.
type Dialect interface {
	engine.Dialect

	// Now returns the SQL for the present in UTC, as an attribute of type t stores it.
	Now(t model.Type) string
	// OnDuplicate returns the clause that ends an INSERT, with VALUES or a SELECT, to skip or update duplicates.
	// A SELECT must end in a WHERE clause and give no column a name that the table has.
	OnDuplicate(c Conflict) string
	// PlanKeys says how n rows get their auto-increment attribute.
	PlanKeys(ctx context.Context, tx *engine.DB, a *model.Attribute, n int) (KeyPlan, error)
	// PassKey keeps the keys that are assigned later above one that was just inserted.
	PassKey(ctx context.Context, tx *engine.DB, a *model.Attribute, key uint64) error

	// Lock ends a SELECT whose rows the transaction will update or remove, so that nobody else does first.
	// Nobody can make a row refer to one that is locked for removing.
	Lock(removing bool) string
	// Echo returns the templates that read a column and that take the driver's value back as a parameter,
	// so that it finds the same rows.
	Echo(c *catalog.StoredColumn) (read, param string)
	// EchoRows is the right side of an IN, from a list of rows that were read from columns of a table. All names are quoted.
	EchoRows(table string, columns []string) string
	// DeleteRules is a query for the name of each foreign key of a table, and its ON DELETE rule as SQL spells it.
	DeleteRules(t *catalog.StoredTable) (query string, args []any)
	// Store turns a value of an attribute's kind into what its column takes. The table's name is quoted.
	Store(table string, a *model.Attribute) string
}

func dialectOf(db *engine.DB) Dialect { return db.Dialect().(Dialect) }
