// Package populate fills imported and computed tables. It calls a function for each key of a
// source that the table lacks, in a transaction for each key.
//
// With [Reserve], any number of processes share the work, also with DataJoint for Python. See docs/populate.md.
package populate

import (
	"context"
	"errors"
	"fmt"
	"reflect"

	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/jobs"
	"github.com/djgen/djgen/internal/query/typed"
	"github.com/djgen/djgen/runtime/dj"
)

// ErrInputsChanged is the error of a key of [RunInSteps] whose inputs changed while it was computed.
var ErrInputsChanged = errors.New("the inputs changed during the computation")

// Report counts the keys of one run.
type Report struct {
	// Made counts those whose transaction was committed.
	Made int
	// Failed counts those whose function returned an error or panicked, or whose commit failed.
	Failed int
	// Skipped counts those that turned out to be done, or not to be free.
	Skipped int
	// Remaining counts those that the run has found, and has not come to.
	Remaining int
}

// KeyError is the failure of one key.
type KeyError[K comparable] struct {
	Key K
	Err error
}

func (e *KeyError[K]) Error() string { return fmt.Sprintf("key %+v: %v", e.Key, e.Err) }

func (e *KeyError[K]) Unwrap() error { return e.Err }

// Run calls f for each key of source that no row of target has. f inserts the key's rows through tx, which is
// committed unless f fails or panics. After a conflict with another transaction, f is called again.
//
// The first failure stops the run, unless [KeepGoing] is given. The error holds a [KeyError]
// for each of the first hundred keys that failed. The report is valid beside an error.
func Run[T any, R dj.Keyed[K], K comparable](ctx context.Context, db *dj.DB, target dj.Table[T], source dj.Source[R],
	f func(ctx context.Context, tx *dj.DB, key K) error, options ...Option,
) (Report, error) {
	if f == nil {
		return Report{}, errNilFunction
	}
	return start(ctx, db, target, source, options, func(ctx context.Context, _ transactor, key K) (storer, error) {
		return func(tx *dj.DB) error { return f(ctx, tx, key) }, nil
	})
}

// RunInSteps is [Run] for work that is too long to hold a transaction open. For each key, fetch reads the inputs in a
// short transaction, and compute runs outside any. A second transaction calls fetch again, and then store if the
// inputs are the same. Otherwise the key fails with [ErrInputsChanged]. So fetch must give its rows in a set order.
func RunInSteps[T any, R dj.Keyed[K], K comparable, In, Out any](ctx context.Context, db *dj.DB, target dj.Table[T], source dj.Source[R],
	fetch func(ctx context.Context, tx *dj.DB, key K) (In, error),
	compute func(ctx context.Context, key K, inputs In) (Out, error),
	store func(ctx context.Context, tx *dj.DB, key K, result Out) error,
	options ...Option,
) (Report, error) {
	if fetch == nil || compute == nil || store == nil {
		return Report{}, errNilFunction
	}
	return start(ctx, db, target, source, options, func(ctx context.Context, transact transactor, key K) (storer, error) {
		var inputs In
		err := transact(func(tx *dj.DB) (err error) {
			inputs, err = fetch(ctx, tx, key)
			return err
		})
		if err != nil {
			return nil, err
		}
		before := fingerprint(reflect.ValueOf(&inputs)) // now, since compute may change them
		result, err := compute(ctx, key, inputs)
		return func(tx *dj.DB) error {
			again, err := fetch(ctx, tx, key)
			if err != nil {
				return err
			}
			if fingerprint(reflect.ValueOf(&again)) != before {
				return ErrInputsChanged
			}
			return store(ctx, tx, key, result)
		}, err
	})
}

var errNilFunction = errors.New("populate: a function is nil")

type (
	// storer is the body of a key's transaction. It may run more than once.
	storer func(tx *dj.DB) error
	// transactor runs a transaction that stores nothing.
	transactor func(body func(tx *dj.DB) error) error
)

// start leaves the types behind, so that the rest is compiled once.
func start[T any, R dj.Keyed[K], K comparable](ctx context.Context, db *dj.DB, target dj.Table[T], source dj.Source[R], options []Option,
	prepare func(context.Context, transactor, K) (storer, error),
) (Report, error) {
	entity := typed.TableOf(target)
	if entity.Err != nil {
		return Report{}, typed.Refused(entity.Err)
	}
	r := &run{db: (*engine.DB)(db)}
	err := r.configure(ctx, options)
	if err == nil {
		_, _, err = dj.ToSQL(db, source) // which checks the query and its arguments
	}
	if err == nil {
		err = r.bind(entity.Table, (*typed.Query)(source.Where()).Ref(), reflect.TypeFor[K]())
	}
	if err == nil {
		r.task = func(values jobs.Key) (t task, err error) {
			var key K
			t.prepare = func(ctx context.Context, transact transactor) (storer, error) { return prepare(ctx, transact, key) }
			t.blame = func(err error) error { return &KeyError[K]{key, err} }
			return t, r.fill(memory.Of(&key), values)
		}
		err = r.all(ctx)
	}
	if err != nil {
		err = fmt.Errorf("populating %s: %w", entity.Name, err)
	}
	return r.report, err
}
