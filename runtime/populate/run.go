package populate

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/jobs"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/query/typed"
	"github.com/djgen/djgen/internal/schema/model"
)

const (
	// mostErrors bounds the errors that a run keeps.
	mostErrors = 100
	// cleanupTime bounds what must still be done once the context has ended.
	cleanupTime = 15 * time.Second
)

// run is one call of Run.
type run struct {
	settings
	db     *engine.DB
	source *jobs.Source
	fields []rowmap.Field // of the Go key, in the order of source.Key
	task   func(jobs.Key) (task, error)
	worker *jobs.Worker // nil without Reserve
	// turns holds a token for each open transaction, so that a connection is left for the lease. It is nil where there is no limit.
	turns chan struct{}

	mu      sync.Mutex // guards the rest, and settings.calls
	supply  supply
	report  Report
	errs    []error
	stopped bool
}

// task is the application's work for one key.
type task struct {
	prepare func(context.Context, transactor) (storer, error)
	blame   func(error) error
}

func (r *run) configure(ctx context.Context, options []Option) (err error) {
	r.settings, err = newSettings(options)
	switch {
	case err != nil:
		return err
	case r.db != nil && r.db.InTransaction():
		return errors.New("each key has a transaction of its own, so the handle cannot be one")
	case r.db == nil || r.db.Pool() == nil:
		return engine.ErrOffline
	}
	switch conns := r.db.Pool().Stats().MaxOpenConnections; {
	case r.db.Dialect().Traits().OneWriter:
		r.turns = make(chan struct{}, 1)
	case r.reserve && conns == 1:
		return errors.New("to reserve keys, the pool needs a second connection")
	case r.reserve && conns > 1:
		r.turns = make(chan struct{}, conns-1)
	}
	return r.db.Ready(ctx)
}

// bind checks the source against the target, and against the Go type of its key.
func (r *run) bind(target *model.Table, source typed.Ref, key reflect.Type) error {
	q, err := typed.Bind(source, false)
	if err == nil && q.Lock != sqlgen.NoLock {
		err = errors.New("a source is read outside any transaction, so it cannot lock rows")
	}
	if err == nil {
		r.source, err = jobs.NewSource(target, q.Node, q.Values)
	}
	if err != nil {
		return typed.Refused(err)
	}
	layout := rowmap.StructOf(key)
	for _, a := range r.source.Key {
		i := slices.IndexFunc(layout.Fields, func(f rowmap.Field) bool { return f.Name == a.Name })
		if layout.Err != nil || i < 0 || len(layout.Fields) != len(r.source.Key) {
			return typed.Refused(fmt.Errorf("%s must have a field with a json tag for each of %v, and no other", key, model.Names(r.source.Key)))
		}
		r.fields = append(r.fields, layout.Fields[i])
	}
	return nil
}

// fill stores values in a Go key.
func (r *run) fill(key memory.Addr, values jobs.Key) error {
	for i := range r.fields {
		err := r.fields[i].Store(key, values[i])
		if err != nil {
			return fmt.Errorf("%s: %w", r.fields[i].Name, err)
		}
	}
	return nil
}

// outlasting returns a context for bookkeeping that is due even if ctx has ended.
func outlasting(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), cleanupTime)
}

// all does the whole run.
func (r *run) all(ctx context.Context) (err error) {
	if r.reserve {
		r.worker, err = jobs.Join(ctx, r.db, r.source, r.priority, *r.lease)
		if err != nil {
			return err
		}
		defer func() {
			patient, cancel := outlasting(ctx)
			defer cancel()
			err = errors.Join(err, r.worker.Leave(patient))
		}()
	}
	err = r.passes(ctx)
	if more := r.report.Failed - mostErrors; more > 0 {
		r.errs = append(r.errs, fmt.Errorf("and %d more keys failed", more))
	}
	return errors.Join(append(r.errs, err)...)
}

// passes goes through the keys, and again whenever a worker has died meanwhile.
func (r *run) passes(ctx context.Context) error {
	for first := true; !r.stopped && r.calls > 0; first = false {
		reclaimed := false
		if r.worker != nil {
			var err error
			reclaimed, err = r.worker.Reclaim(ctx)
			if err != nil {
				return err
			}
		}
		if !first && !reclaimed {
			break
		}
		err := r.pass(ctx)
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *run) pass(ctx context.Context) (err error) {
	r.supply = supply{spool: new(jobs.Spool), size: 1, waiting: map[string][]jobs.Job{}}
	defer r.supply.spool.Close()
	if r.worker != nil {
		err = r.worker.Candidates(ctx, r.supply.spool)
	} else {
		err = r.source.Missing(ctx, r.db, r.supply.spool)
	}
	if err != nil {
		return err
	}
	r.report.Remaining = r.supply.spool.Len()
	r.progress()

	faults := make([]error, min(r.workers, r.report.Remaining))
	var workers sync.WaitGroup
	for i := range faults {
		workers.Go(func() {
			faults[i] = errExited // unless work returns
			faults[i] = r.work(ctx)
		})
	}
	workers.Wait()
	for _, err := range faults {
		if err != nil {
			return err
		}
	}
	return nil
}

var errExited = errors.New("the function ended its goroutine")

// work makes keys until there are none. Its error is not that of a key, and ends the run.
func (r *run) work(ctx context.Context) error {
	for {
		job, found, err := r.next(ctx)
		if found {
			err = r.makeKey(ctx, job)
		}
		if err != nil {
			r.mu.Lock()
			r.stopped = true
			r.mu.Unlock()
		}
		if err != nil || !found {
			return err
		}
	}
}

// count notes how a key ended, where counter is a field of the report.
func (r *run) count(job jobs.Job, took time.Duration, counter *int, failure error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.supply.finished(job, took)
	*counter++
	r.report.Remaining--
	if failure != nil {
		r.stopped = r.stopped || !r.keepGoing
		if len(r.errs) < mostErrors {
			r.errs = append(r.errs, failure)
		}
	}
	r.progress()
}

func (r *run) progress() {
	if r.onProgress != nil {
		r.onProgress(r.report)
	}
}
