package engine

import "context"

// Lending is the context of a query whose reader takes lent values, which cost no allocation. A driver may then
// give a pointer to an int64, a float64, a time.Time or a []byte in place of the value. It holds until the next row.
type Lending struct {
	context.Context //nolint:containedctx // it is that context, with a mark
	// Watched is set by a driver whose rows heed the inner context by themselves.
	Watched bool
}

// Done is nil once the rows are watched. database/sql would otherwise start a goroutine
// for them, and to wake a thread for that adds a fifth to the time of a short query.
func (l *Lending) Done() <-chan struct{} {
	if l.Watched {
		return nil
	}
	return l.Context.Done()
}

// QueryLent is QueryBrief for a caller whose scanners take lent values: see Lending.
func (db *DB) QueryLent(ctx context.Context, text string, args []any) (*Rows, error) {
	if db.scope != nil {
		return db.QueryBrief(ctx, text, args) // another statement may have to buffer the rows
	}
	return db.query(ctx, text, args, borrowing)
}
