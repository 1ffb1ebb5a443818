package dj

import (
	"context"
	"errors"
	"iter"
	"reflect"
	"slices"

	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/typed"
)

func request[T any](q typed.Ref, mode typed.Mode) typed.Request {
	return typed.Request{Query: q, Mode: mode, Type: reflect.TypeFor[T]()}
}

// readAll gathers a long result in blocks, so that each row is copied once.
func readAll[T any](ctx context.Context, db *DB, r typed.Request) ([]T, error) {
	const block = 1024
	var full [][]T
	rows := []T{}
	err := typed.Read(ctx, db.engine(), r, func() memory.Addr {
		if len(rows) == cap(rows) && len(rows) >= block {
			full, rows = append(full, rows), make([]T, 0, len(rows))
		}
		var zero T
		rows = append(rows, zero)
		return memory.Of(&rows[len(rows)-1])
	})
	switch {
	case err != nil:
		return nil, err
	case full != nil:
		return slices.Concat(append(full, rows)...), nil
	}
	return rows, nil
}

func readOne[T any](ctx context.Context, db *DB, r typed.Request) (T, error) {
	var row, zero T
	if err := typed.ReadOne(ctx, db.engine(), r, memory.Of(&row)); err != nil {
		return zero, err
	}
	return row, nil
}

// Fetch returns all the rows, in no set order unless the query has one.
func Fetch[R any](ctx context.Context, db *DB, q Source[R]) ([]R, error) {
	return readAll[R](ctx, db, request[R](ref(q), typed.Rows))
}

// Stream yields the rows one at a time, in constant memory. A stream that breaks ends with an error, and
// one that is left frees its connection. The loop may run other queries: if one needs the stream's
// connection, as in a transaction, the rest of the stream is read into memory first.
func Stream[R any](ctx context.Context, db *DB, q Source[R]) iter.Seq2[R, error] {
	r := request[R](ref(q), typed.Rows)
	return func(yield func(R, error) bool) {
		plan, rows, err := typed.Open(ctx, db.engine(), r)
		if err != nil {
			var zero R
			yield(zero, err)
			return
		}
		rowmap.Stream(rows, plan.Row, yield)
	}
}

// One returns the only row, or [ErrNotFound] or [ErrMany].
func One[R any](ctx context.Context, db *DB, q Source[R]) (R, error) {
	return readOne[R](ctx, db, request[R](ref(q), typed.AtMost2))
}

// Get returns the row that has a key, or [ErrNotFound].
func Get[R Keyed[K], K comparable](ctx context.Context, db *DB, q Source[R], key K) (R, error) {
	var row, zero R
	r := request[R](ref(q), typed.Rows)
	if err := typed.Get(ctx, db.engine(), r, reflect.TypeFor[K](), memory.Of(&key), memory.Of(&row)); err != nil {
		return zero, err
	}
	return row, nil
}

// FetchKeys returns the key of each row.
func FetchKeys[R Keyed[K], K comparable](ctx context.Context, db *DB, q Source[R]) ([]K, error) {
	return readAll[K](ctx, db, request[K](ref(q), typed.Rows))
}

// Pluck returns one attribute or expression of each row.
func Pluck[R, V, S any](ctx context.Context, db *DB, q Source[R], e Expr[R, V, S]) ([]S, error) {
	r := request[S](ref(q), typed.Column)
	r.Of = typed.Ref(e)
	return readAll[S](ctx, db, r)
}

// Count returns the number of rows that [Fetch] would.
func Count[R any](ctx context.Context, db *DB, q Source[R]) (int64, error) {
	return readOne[int64](ctx, db, request[int64](ref(q), typed.Count))
}

// Exists reports whether the query has a row.
func Exists[R any](ctx context.Context, db *DB, q Source[R]) (bool, error) {
	_, err := readOne[struct{}](ctx, db, request[struct{}](ref(q), typed.Any))
	if errors.Is(err, ErrNotFound) {
		return false, nil
	}
	return err == nil, err
}

// ToSQL returns the statement that [Fetch] would send, and the driver's arguments for it.
func ToSQL[R any](db *DB, q Source[R]) (sql string, args []any, err error) {
	plan, args, err := typed.Prepare(db.engine(), request[R](ref(q), typed.Rows))
	if err != nil {
		return "", nil, err
	}
	return plan.SQL, args, nil
}
