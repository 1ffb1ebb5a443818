package populate

import (
	"context"
	"slices"
	"time"

	"github.com/djgen/djgen/internal/db/jobs"
)

const (
	// batchTime is about how much work is claimed at once. So slow keys are claimed one by one, and quick ones share statements.
	batchTime = 100 * time.Millisecond
	// staleTime is how long a claimed key may wait, if those before it turn out to be slow, until it is given back.
	staleTime = 2 * time.Second
)

// supply is the keys of one pass that no goroutine has yet.
type supply struct {
	spool    *jobs.Spool
	returned []jobs.Job // to be tried again, before the rest of the spool
	ready    []jobs.Job // claimed, and not done at that time
	claimed  time.Time  // when
	size     int        // of the next batch
	// waiting has an entry for the slot of each job that is claimed, with the jobs that must wait for it.
	waiting map[string][]jobs.Job
}

// finished frees the slot of a job, and fits the next batch to how long it took.
func (s *supply) finished(job jobs.Job, took time.Duration) {
	s.free(job)
	s.size = max(1, min(s.size+1, jobs.MostAtOnce, int(batchTime/max(took, 1))))
}

func (s *supply) free(job jobs.Job) {
	slot := job.Slot()
	s.returned = append(s.returned, s.waiting[slot]...)
	delete(s.waiting, slot)
}

// hold takes the slot of a job, or else makes the job wait for it.
func (s *supply) hold(job jobs.Job) bool {
	slot := job.Slot()
	others, held := s.waiting[slot]
	switch {
	case held:
		s.waiting[slot] = append(others, job)
	case slot != "":
		s.waiting[slot] = nil
	}
	return !held
}

// next returns a key to make, and counts the call.
func (r *run) next(ctx context.Context) (job jobs.Job, found bool, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	s := &r.supply
	if r.stopped || r.calls == 0 {
		return job, false, nil
	}
	if len(s.ready) > 0 && time.Since(s.claimed) > staleTime {
		err = r.giveBack(ctx)
	}
	for err == nil && len(s.ready) == 0 && len(s.returned)+s.spool.Len() > 0 {
		err = r.claim(ctx)
		if err == nil && len(s.ready) == 0 {
			err = r.catchUp(ctx)
		}
	}
	if err != nil || len(s.ready) == 0 {
		return job, false, err
	}
	if ctx.Err() != nil {
		return job, false, ctx.Err()
	}
	job, s.ready = s.ready[0], s.ready[1:]
	r.calls--
	return job, true, nil
}

func (r *run) giveBack(ctx context.Context) error {
	s := &r.supply
	stale := s.ready
	s.ready, s.returned = nil, slices.Concat(stale, s.returned)
	for _, job := range stale {
		s.free(job)
	}
	if r.worker == nil {
		return nil
	}
	return r.worker.Release(ctx, stale)
}

// claim takes a batch of keys, and makes ready those that it can reserve and that are still not done.
func (r *run) claim(ctx context.Context) error {
	s := &r.supply
	batch, err := r.take(ctx, min(s.size, r.calls))
	if err != nil {
		return err
	}
	batch = slices.DeleteFunc(batch, func(job jobs.Job) bool { return !s.hold(job) })
	if r.worker != nil {
		won, err := r.worker.Reserve(ctx, batch)
		if err != nil {
			return err
		}
		var lost []jobs.Job
		batch, lost = split(batch, won)
		r.skip(lost)
	}
	// Only now is the answer good: whoever had a key before has committed.
	present, err := r.present(ctx, batch...)
	if err != nil {
		return err
	}
	done, missing := split(batch, present)
	if r.worker != nil && len(done) > 0 {
		err = r.worker.Discard(ctx, done)
	}
	r.skip(done)
	s.ready, s.claimed = missing, time.Now()
	return err
}

// catchUp passes over the keys that others have come to first, many at a time.
// A worker that tried each in turn would stay behind them, and never get one.
func (r *run) catchUp(ctx context.Context) error {
	s := &r.supply
	// The window grows, since most often the others are only a few keys ahead.
	for window := 2 * s.size; len(s.returned)+s.spool.Len() > 0; window *= 2 {
		window = min(window, jobs.MostAtOnce)
		open, err := r.take(ctx, window)
		if err != nil {
			return err
		}
		looked := len(open)
		if r.worker != nil {
			unavailable, err := r.worker.Unavailable(ctx, open)
			if err != nil {
				return err
			}
			_, open = split(open, unavailable)
		}
		if r.worker == nil || !r.worker.Queues() { // a job in a queue must be claimed to be removed
			done, err := r.present(ctx, open...)
			if err != nil {
				return err
			}
			_, open = split(open, done)
		}
		r.countSkipped(looked - len(open))
		if len(open) > 0 {
			s.returned = slices.Concat(open, s.returned)
			break
		}
	}
	return nil
}

// take returns up to n jobs that have not been tried.
func (r *run) take(ctx context.Context, n int) ([]jobs.Job, error) {
	s := &r.supply
	if n := min(n, len(s.returned)); n > 0 {
		batch := slices.Clone(s.returned[:n])
		s.returned = s.returned[n:]
		return batch, nil
	}
	keys, err := s.spool.Take(n)
	if err != nil {
		return nil, err
	}
	if r.worker != nil {
		return r.worker.Jobs(ctx, keys)
	}
	batch := make([]jobs.Job, len(keys))
	for i, key := range keys {
		batch[i].Key = key
	}
	return batch, nil
}

func (r *run) skip(some []jobs.Job) {
	for _, job := range some {
		r.supply.free(job)
	}
	r.countSkipped(len(some))
}

func (r *run) countSkipped(n int) {
	if n > 0 {
		r.report.Skipped += n
		r.report.Remaining -= n
		r.progress()
	}
}

// present says which keys the target has.
func (r *run) present(ctx context.Context, some ...jobs.Job) ([]bool, error) {
	keys := make([]jobs.Key, len(some))
	for i, job := range some {
		keys[i] = job.Key
	}
	return jobs.Present(ctx, r.db, r.source.Key, keys)
}

func split(all []jobs.Job, marks []bool) (marked, others []jobs.Job) {
	for i, job := range all {
		if marks[i] {
			marked = append(marked, job)
		} else {
			others = append(others, job)
		}
	}
	return marked, others
}
