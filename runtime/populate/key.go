package populate

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"strings"
	"time"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/jobs"
	"github.com/djgen/djgen/runtime/dj"
)

// attempts is how often a key's transaction is tried, where it meets conflicts or loses its connection.
const attempts = 10

// errDoneElsewhere ends the work on a key that another worker has made meanwhile.
var errDoneElsewhere = errors.New("another worker has made the key")

// makeKey does the work of one key, and records how it ended. Its error is not the key's own.
func (r *run) makeKey(ctx context.Context, job jobs.Job) error {
	t, err := r.task(job.Key)
	if err != nil {
		return err
	}
	start := time.Now()
	failure := guarded(func() error {
		store, err := t.prepare(ctx, func(body func(*dj.DB) error) error { return r.transact(ctx, attempts-1, body) })
		if err != nil {
			return err
		}
		return r.commit(ctx, job, store)
	})
	took := time.Since(start)
	switch {
	case failure == nil:
		r.count(job, took, &r.report.Made, nil)
	case errors.Is(failure, jobs.ErrLost), errors.Is(failure, errDoneElsewhere):
		if r.worker != nil {
			err = r.worker.Discard(ctx, []jobs.Job{job})
		}
		r.count(job, took, &r.report.Skipped, nil)
	case ctx.Err() != nil && !errors.Is(failure, dj.ErrOutcomeUnknown):
		return ctx.Err() // the key is not to blame, and is released with the rest
	default:
		// If the outcome is unknown, the job is gone or it is released, and either is the truth.
		if r.worker != nil && !errors.Is(failure, errUnsettled) {
			message, _, _ := strings.Cut(failure.Error(), "\n\n") // a stack follows that of a panic
			err = r.worker.Fail(ctx, job, message, fmt.Sprintf("%+v", failure))
		}
		r.count(job, took, &r.report.Failed, t.blame(failure))
	}
	return err
}

// transact runs a transaction, once a connection can be spared for it.
func (r *run) transact(ctx context.Context, retries int, body func(tx *dj.DB) error) error {
	if r.turns != nil {
		select {
		case r.turns <- struct{}{}:
			defer func() { <-r.turns }()
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return dj.Transaction(ctx, (*dj.DB)(r.db), body, dj.Retry(retries))
}

// commit stores the result of a key, and in the same transaction removes its job.
func (r *run) commit(ctx context.Context, job jobs.Job, store storer) error {
	for attempt := 1; ; attempt++ {
		committing := false
		err := r.transact(ctx, 0, func(tx *dj.DB) error {
			err := store(tx)
			if err == nil && r.worker != nil {
				err = r.worker.Complete(ctx, (*engine.DB)(tx), job)
			}
			committing = err == nil
			return err
		})
		if committing && errors.Is(err, dj.ErrOutcomeUnknown) {
			err = r.settle(ctx, job, err)
		}
		retryable := errors.Is(err, dj.ErrRetryable)
		if !retryable && !errors.Is(err, dj.ErrDuplicate) {
			return err
		}
		if retryable {
			jobs.Pause(ctx, attempt)
		}
		done, unknown := r.present(ctx, job)
		switch {
		case unknown == nil && done[0]: // by a worker that does not reserve
			return errDoneElsewhere
		case unknown != nil || !retryable || attempt == attempts:
			return err
		}
	}
}

var errUnsettled = errors.New("the next run makes the key if it is missing")

// settle finds out what became of a commit whose answer was lost. It returns nil if it is stored, and ErrRetryable if it surely is not.
func (r *run) settle(ctx context.Context, job jobs.Job, lost error) error {
	patient, cancel := outlasting(ctx)
	defer cancel()
	unsettled := fmt.Errorf("%w; %w", lost, errUnsettled)
	if r.worker != nil {
		held, err := r.worker.Holds(patient, job)
		if err != nil {
			return unsettled
		}
		if held { // the commit would have removed the job
			return fmt.Errorf("%w: the connection broke before the commit", dj.ErrRetryable)
		}
	}
	// Without a job to wait on, a commit may still be under way, so only a row proves anything.
	done, err := r.present(patient, job)
	if err != nil || !done[0] {
		return unsettled
	}
	return nil
}

// guarded turns a panic into an error.
func guarded(f func() error) (err error) {
	defer func() {
		if v := recover(); v != nil {
			err = fmt.Errorf("panic: %v\n\n%s", v, debug.Stack())
		}
	}()
	return f()
}
