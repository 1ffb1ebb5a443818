package jobs

import (
	"context"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/schema/model"
)

// firstWorker is the least connection_id that a worker of ours gives itself. No server
// counts so high, so a reservation below it is Python's, whose life we cannot tell.
const firstWorker = 1 << 62

// lease says that a worker is alive. It has a row of its own, so that to renew it never
// conflicts with the transaction of a key, and it needs no session, so that it holds across a cluster or a pooler.
type lease struct {
	table   *model.Table
	worker  value.Value
	length  time.Duration
	renewed atomic.Pointer[time.Time]
}

// overdue reports whether half the lease has passed, which it does not while renewals get through.
func (l *lease) overdue() bool {
	last := l.renewed.Load()
	return last == nil || time.Since(*last) > l.length/2
}

// renew extends the lease. It brings back the row, if another worker has taken this one for dead.
func (l *lease) renew(ctx context.Context, db *engine.DB) error {
	start, d := time.Now(), dialectOf(db)
	s := newStatement(db, "INSERT INTO ", db.Table(l.table), " (connection_id, expires) VALUES (")
	s.add(s.param(l.worker), ", ", d.UnixMilli(), " + ", strconv.FormatInt(l.length.Milliseconds(), 10), ") ")
	s.add(d.OnDuplicate(write.Conflict{Table: db.Table(l.table), Key: l.table.KeyColumns(), Update: true, Assign: []string{"expires"}}))
	_, err := s.exec(ctx, db)
	if err == nil {
		l.renewed.Store(&start)
	}
	return err
}

// keep renews the lease until ctx ends.
func (l *lease) keep(ctx context.Context, db *engine.DB) {
	ticker := time.NewTicker(l.length / 4)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			attempt, cancel := context.WithTimeout(ctx, l.length/2)
			_ = l.renew(attempt, db) // the next may get through; if none does, Complete finds the job gone
			cancel()
		}
	}
}

// end removes the lease, and those that have expired.
func (l *lease) end(ctx context.Context, db *engine.DB) error {
	s := newStatement(db, "DELETE FROM ", db.Table(l.table))
	s.add(" WHERE connection_id = ", s.param(l.worker), " OR expires < ", s.d.UnixMilli())
	_, err := s.exec(ctx, db)
	return err
}

// Reclaim frees the jobs of djgen's workers whose lease has expired, and reports whether there were any.
func (w *Worker) Reclaim(ctx context.Context) (bool, error) {
	s := newStatement(w.db, "SELECT DISTINCT connection_id FROM ", w.db.Table(w.table), " WHERE ")
	w.own(s, Reserved).add(" AND connection_id >= ", strconv.FormatInt(firstWorker, 10), " AND connection_id <> ", s.param(w.lease.worker),
		" AND connection_id NOT IN (SELECT connection_id FROM ", w.db.Table(w.lease.table), " WHERE expires >= ", s.d.UnixMilli(), ")")
	dead, err := s.numbers(ctx, w.db)
	for _, worker := range dead {
		if err == nil {
			err = w.freeAll(ctx, value.OfInt(worker))
		}
	}
	return len(dead) > 0, err
}

func (b *Book) freeAll(ctx context.Context, worker value.Value) error {
	s := b.freeing()
	b.own(s, Reserved).add(" AND connection_id = ", s.param(worker))
	_, err := s.exec(ctx, b.db)
	return err
}
