package write

import (
	"context"
	"slices"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/model"
)

const (
	// mostBulkScale bounds the memory of a batch for a Loader.
	mostBulkScale = 24
	// fewestBulkRows is the size below which an INSERT is the faster.
	fewestBulkRows = 64
)

// Loader stores checked rows with one statement, as an INSERT of them would. The values are those of each row in turn.
type Loader func(ctx context.Context, tx *engine.DB, values []value.Value) error

// bulkDialect is a Dialect with a faster way than INSERT.
type bulkDialect interface {
	// Loader returns nil for a table where that way could differ from an INSERT.
	Loader(ctx context.Context, tx *engine.DB, t *model.Table) (Loader, error)
}

// findLoader readies the batches after the first for a Loader, where the insert can use one.
func (in *inserter) findLoader(ctx context.Context, tx *engine.DB) (err error) {
	bulk, ok := in.dialect.(bulkDialect)
	// A loader has no clause for duplicates, and no arguments to show to a hook.
	if !ok || in.ended || in.options.Duplicates != Refuse || tx.Options().HookValues || len(in.table.Attributes) == 0 {
		return nil
	}
	in.loader, err = bulk.Loader(ctx, tx, in.table)
	return failed("inserting into", in.table, err)
}

// inBulk reports whether the batch that begins with the current row is for the loader, which cannot read the database's clock.
func (b *batcher) inBulk() bool { return b.loader != nil && !slices.Contains(b.cells, present) }

// bulkScale is how many times larger than an INSERT the next batch for the loader may be. Large ones save pauses
// between statements. They grow with the rows so far, so that each is checked while the server stores the last.
func (b *batcher) bulkScale() int { return min(2*(b.count/b.mostRows+1), mostBulkScale) }

// send runs the one statement that stores some of the batch's rows.
func (in *inserter) send(ctx context.Context, db *engine.DB, from, to int) (engine.Result, error) {
	n, width := to-from, in.width()
	if in.bulk && n >= min(fewestBulkRows, in.mostRows) {
		return engine.Result{}, in.loader(ctx, db, in.values[from*width:to*width])
	}
	var args []any
	if in.bulk {
		for _, v := range in.values[from*width : to*width] {
			args = append(args, in.dialect.Encode(v))
		}
	} else {
		args = in.args[from*width : to*width]
	}
	if n > fewRows && n != in.mostRows {
		return db.ExecOnce(ctx, in.statement(db, n), args)
	}
	return db.Exec(ctx, in.statement(db, n), args)
}
