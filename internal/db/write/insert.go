package write

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// fewRows is the size up to which every batch is common enough for the statement cache.
const fewRows = 16

// InsertOptions configure an insert.
type InsertOptions struct {
	Duplicates Duplicates
	// Only, unless it is nil, has the attributes that Overwrite may assign.
	Only []*model.Attribute
	// Assigned is told, in order, the auto-increment value of each row that left it out and was not
	// skipped. The index counts the source's rows from 0. The values are void if the insert fails.
	Assigned func(index int, key value.Value)
	// Locate finds the very row that the database refuses, at the cost of a savepoint for each batch.
	Locate bool
}

// KeyPlan says how the rows of a batch get their auto-increment attribute.
type KeyPlan struct {
	// Reserved has a value for each row to be inserted with.
	Reserved []uint64
	// Step applies where it has none: the INSERT assigns them, from its LastID on.
	// It asks how far apart they will be, and gives 0 if nobody can know.
	Step func(ctx context.Context, tx *engine.DB) (uint64, error)
}

// Insert inserts all the rows of a source, or none, and returns how many it gave.
// A refused row is a *RowError. A transaction around it can carry on after that.
// The source runs in the caller's goroutine, and may be a few batches past the row that is refused.
func Insert(ctx context.Context, db *engine.DB, t *model.Table, source Source, o InsertOptions) (int, error) {
	err := db.Ready(ctx)
	if err != nil {
		return 0, err
	}
	in := inserter{batcher: newBatcher(db, t, source, o.Duplicates == Overwrite), batch: new(batch), options: o, auto: t.AutoIncrement()}
	err = in.next(in.batch)
	switch {
	case err != nil || in.rows == 0:
	case in.ended && in.auto == nil && (!o.Locate || in.rows == 1):
		err = db.Singly(ctx, func(db *engine.DB) error { return in.write(ctx, db, 0, in.rows) })
	case !in.ended && (o.Assigned == nil || in.auto == nil) && db.Exclusive():
		// None of the caller's code runs in a write, and the source can reach the connection only through us.
		err = db.Transaction(ctx, engine.TxOptions{}, func(tx *engine.DB) error { return in.writeBehind(ctx, tx) })
	default:
		err = db.Transaction(ctx, engine.TxOptions{}, func(tx *engine.DB) error { return in.writeAll(ctx, tx) })
	}
	if err != nil {
		return 0, err
	}
	return in.count, nil
}

type inserter struct {
	*batcher
	*batch  // the one being written
	options InsertOptions
	auto    *model.Attribute
	// serverAssigned says that a statement has left its keys to the server.
	serverAssigned bool

	text      string // the last statement, and what it was made for
	textRows  int
	textShape []cell
}

func (in *inserter) writeAll(ctx context.Context, tx *engine.DB) error {
	err := in.findLoader(ctx, tx)
	if err != nil {
		return err
	}
	for in.rows > 0 {
		err := in.writeBatch(ctx, tx)
		if err == nil {
			err = in.next(in.batch)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// writeBehind is writeAll with a goroutine that writes, so that the database need not wait
// while rows are read and checked. As there, the error is that of the earliest batch.
func (in *inserter) writeBehind(ctx context.Context, tx *engine.DB) (err error) {
	err = in.findLoader(ctx, tx)
	if err != nil {
		return err
	}
	batches := 3
	if in.loader != nil {
		batches = 2 // they are large
	}
	full, empty := make(chan *batch, batches), make(chan *batch, batches)
	full <- in.batch
	for range batches - 1 {
		empty <- new(batch)
	}
	var refused error
	go func() {
		defer close(empty)
		for in.batch = range full {
			if refused = in.writeBatch(ctx, tx); refused != nil {
				return
			}
			empty <- in.batch
		}
	}()
	defer func() {
		close(full)
		for range empty { // until the writer has ended, also if the source panics
		}
		err = cmp.Or(refused, err)
	}()
	for b := range empty {
		if err := in.next(b); err != nil || b.rows == 0 {
			return err
		}
		full <- b
	}
	return nil
}

func (in *inserter) writeBatch(ctx context.Context, tx *engine.DB) (err error) {
	if skips := in.options.Duplicates == Skip && in.duplicates() == Refuse; skips || in.options.Locate && in.rows > 1 {
		err = in.bisect(ctx, tx, 0, in.rows, skips)
	} else {
		err = in.write(ctx, tx, 0, in.rows)
	}
	if err == nil && in.options.Duplicates == Skip && in.serverAssigned {
		err = in.checkKeysLeft(ctx, tx)
	}
	if err != nil || in.highest == 0 {
		return err
	}
	return in.dialect.PassKey(ctx, tx, in.auto, in.highest)
}

// checkKeysLeft refuses a table whose highest key is taken. A server that assigns keys itself
// then offers that one again, so each new row would be skipped as a duplicate.
func (in *inserter) checkKeysLeft(ctx context.Context, tx *engine.DB) error {
	var highest sql.Null[uint64]
	name := in.dialect.Quote(in.auto.Name)
	err := tx.QueryRow(ctx, "SELECT MAX("+name+") FROM "+tx.Table(in.table)+" WHERE "+name+" > 0", nil, &highest)
	if err != nil {
		return err
	}
	_, misfit := in.auto.Type.Fit(value.OfUint(highest.V + 1))
	if misfit != nil || highest.V == math.MaxUint64 {
		return refusedValue(in.auto, in.first, errNoKeysLeft)
	}
	return nil
}

// bisect writes some rows under a savepoint, and halves them until the one that is refused stands alone.
func (in *inserter) bisect(ctx context.Context, tx *engine.DB, from, to int, skips bool) error {
	err := tx.Transaction(ctx, engine.TxOptions{}, func(tx *engine.DB) error { return in.write(ctx, tx, from, to) })
	duplicate := errors.Is(err, engine.ErrDuplicate)
	switch {
	case !duplicate && !errors.Is(err, engine.ErrMissingParent) && !errors.Is(err, engine.ErrInvalidValue):
		return err
	case to-from > 1:
		middle := (from + to) / 2
		if err := in.bisect(ctx, tx, from, middle, skips); err != nil {
			return err
		}
		return in.bisect(ctx, tx, middle, to, skips)
	case duplicate && skips:
		return nil
	}
	return err
}

// duplicates says what the batch's statement does with them.
func (in *inserter) duplicates() Duplicates {
	d := in.options.Duplicates
	switch {
	case !slices.Contains(in.shape, assigned):
	case d == Overwrite && in.auto.Key: // a new key must never change an old row
		return Refuse
	case d == Skip && in.options.Assigned != nil: // the statement would not tell which rows it skipped
		return Refuse
	}
	return d
}

// write inserts some of the batch's rows with one statement.
func (in *inserter) write(ctx context.Context, db *engine.DB, from, to int) (err error) {
	n := to - from
	var plan KeyPlan
	assigns := slices.Contains(in.shape, assigned)
	if assigns {
		if plan, err = in.planKeys(ctx, db, from, to); err != nil {
			return err
		}
		in.serverAssigned = plan.Reserved == nil
	}
	var step uint64
	if plan.Step != nil && n > 1 && in.options.Assigned != nil {
		step, err = plan.Step(ctx, db)
		if err != nil {
			return err
		}
		if step == 0 {
			return in.writeSingly(ctx, db, from, to)
		}
	}
	result, err := in.send(ctx, db, from, to)
	if err != nil {
		return &RowError{Table: in.table, Index: in.first + from, Count: n, Err: err}
	}
	for i := 0; i < n && assigns && in.options.Assigned != nil; i++ {
		key := uint64(result.LastID) + uint64(i)*step
		if plan.Reserved != nil {
			key = plan.Reserved[i]
		}
		in.options.Assigned(in.first+from+i, value.OfUint(key))
	}
	return nil
}

// writeSingly inserts rows one by one, since the server reports only the first key of a statement.
func (in *inserter) writeSingly(ctx context.Context, tx *engine.DB, from, to int) error {
	// As with one statement, no key is reported unless all the rows went in: the caller may undo them and try again.
	report := in.options.Assigned
	defer func() { in.options.Assigned = report }()
	var keys []value.Value
	in.options.Assigned = func(_ int, key value.Value) { keys = append(keys, key) }
	for i := from; i < to; i++ {
		err := in.write(ctx, tx, i, i+1)
		if err != nil {
			return err
		}
	}
	for i, key := range keys {
		report(in.first+from+i, key)
	}
	return nil
}

// planKeys puts the keys that the engine reserves in the place of their NULLs.
func (in *inserter) planKeys(ctx context.Context, tx *engine.DB, from, to int) (KeyPlan, error) {
	plan, err := in.dialect.PlanKeys(ctx, tx, in.auto, to-from)
	if err != nil {
		return plan, &RowError{Table: in.table, Attribute: in.auto.Name, Index: in.first + from, Count: to - from, Err: err}
	}
	column, width := 0, in.width()
	for _, c := range in.shape[:slices.Index(in.shape, assigned)] {
		if c != present {
			column++
		}
	}
	for i, key := range plan.Reserved {
		v, err := in.auto.Type.Fit(value.OfUint(key))
		if err != nil {
			return plan, refusedValue(in.auto, in.first+from+i, err)
		}
		if at := (from+i)*width + column; in.bulk {
			in.values[at] = v
		} else {
			in.args[at] = in.dialect.Encode(v)
		}
	}
	return plan, nil
}

func (in *inserter) statement(db *engine.DB, rows int) string {
	if rows == in.textRows && slices.Equal(in.shape, in.textShape) {
		return in.text
	}
	t := in.table
	names, lead := model.Names(t.Attributes), ""
	if len(names) == 0 {
		names, lead = []string{model.Singleton}, "TRUE"
	}
	var b strings.Builder
	b.WriteString("INSERT INTO " + db.Table(t) + " " + sqlgen.List(in.dialect, names) + " VALUES ")
	for row, param := 0, 0; row < rows; row++ {
		if row > 0 {
			b.WriteByte(',')
		}
		b.WriteByte('(')
		b.WriteString(lead)
		param = in.writeCells(&b, param)
		b.WriteByte(')')
	}
	var updated []*model.Attribute
	for i, a := range t.Attributes {
		if in.updates && in.shape[i] == given {
			updated = append(updated, a)
		}
	}
	b.WriteString(onDuplicate(db, t, in.duplicates(), updated, in.options.Only))
	in.text, in.textRows, in.textShape = in.dialect.Settings(b.String()), rows, append(in.textShape[:0], in.shape...)
	return in.text
}

// writeCells writes one row after the given number of parameters, and returns the new number.
func (in *inserter) writeCells(b *strings.Builder, params int) int {
	for i, a := range in.table.Attributes {
		if i > 0 {
			b.WriteByte(',')
		}
		if in.shape[i] == present {
			b.WriteString(in.dialect.Now(a.Type))
		} else {
			params++
			b.WriteString(in.dialect.Placeholder(params))
		}
	}
	return params
}
