package jobs

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/runtime/blob"
)

// DefaultPriority is DataJoint's. A lower number runs first.
const DefaultPriority = 5

// ErrLost says that a job is no longer reserved for this worker.
var ErrLost = errors.New("the reservation was taken away")

// Worker reserves the keys of one source. Goroutines may share it.
type Worker struct {
	*Book
	source     *Source
	priority   *int   // of new jobs, and the highest that is taken; nil takes all
	now        string // SQL
	user, host string
	lease      *lease
	stopLease  func()
}

// Join makes the tables that are missing, and starts a lease, which lasts until Leave.
func Join(ctx context.Context, db *engine.DB, s *Source, priority *int, leaseLength time.Duration) (*Worker, error) {
	book, err := bookFor(db, s)
	if err != nil {
		return nil, err
	}
	if book.shared && priority != nil {
		return nil, fmt.Errorf("its jobs are in %s, which has no priorities", SharedName)
	}
	w := &Worker{Book: book, source: s, priority: priority}
	w.lease = &lease{table: leaseTable(s.Target), worker: value.OfInt(firstWorker + rand.Int64N(firstWorker)), length: leaseLength}
	w.host, _ = os.Hostname() // it is only for people to read
	err = persist(ctx, db, func() error { return w.prepare(ctx) })
	if err != nil {
		return nil, err
	}
	// The lease outlasts ctx, since a function may be slow to notice its end.
	alive, stop := context.WithCancel(context.WithoutCancel(ctx))
	var keeper sync.WaitGroup
	keeper.Go(func() { w.lease.keep(alive, db) })
	w.stopLease = func() {
		stop()
		keeper.Wait()
	}
	return w, nil
}

func (w *Worker) prepare(ctx context.Context) error {
	err := w.create(ctx)
	if err != nil {
		return err
	}
	err = declare.Create(ctx, w.db, w.lease.table)
	if err != nil {
		return err
	}
	d := dialectOf(w.db)
	w.now, err = d.ServerNow(ctx, w.db)
	if err != nil {
		return err
	}
	return w.db.QueryRow(ctx, "SELECT "+d.User(), nil, &w.user)
}

// Leave frees what the worker still holds, and ends its lease.
func (w *Worker) Leave(ctx context.Context) error {
	w.stopLease()
	err := w.freeAll(ctx, w.lease.worker)
	if err != nil {
		return err
	}
	return w.lease.end(ctx, w.db)
}

// Candidates adds to a spool the keys that are worth a try, the most urgent first. It touches no job outside the source.
func (w *Worker) Candidates(ctx context.Context, to *Spool) error {
	if w.shared {
		return w.source.Missing(ctx, w.db, to)
	}
	err := w.refresh(ctx)
	if err != nil {
		return err
	}
	priorities, err := newStatement(w.db, "SELECT DISTINCT priority FROM ", w.db.Table(w.table), " WHERE ", w.takeable(), " ORDER BY priority").numbers(ctx, w.db)
	if err != nil {
		return err
	}
	// A query for each priority keeps the source's own order within it.
	for _, p := range priorities {
		err = w.source.read(ctx, w.db, to, w.source.with(w.table, w.has("status", expr.String(string(Pending))), w.has("priority", expr.Int(p))))
		if err != nil {
			return err
		}
	}
	return nil
}

func (b *Book) has(column string, v *expr.Expr) *expr.Expr {
	return expr.Compare(expr.OpEq, algebra.Table(b.table).Heading.Column(column), v)
}

// takeable is the condition on a job of the queue that this worker may reserve.
func (w *Worker) takeable() string {
	condition := is(Pending) + " AND scheduled_time <= " + w.now
	if w.priority != nil {
		condition += " AND priority <= " + strconv.Itoa(*w.priority)
	}
	return condition
}

// refresh gives a pending job to each key that the target lacks.
func (w *Worker) refresh(ctx context.Context) error {
	err := w.forgetUndone(ctx)
	if err != nil {
		return err
	}
	var keys Spool
	defer keys.Close()
	err = w.source.read(ctx, w.db, &keys, w.source.missing(), expr.Complement(w.source.with(w.table)))
	if err != nil || keys.Len() == 0 {
		return err
	}
	priority := DefaultPriority
	if w.priority != nil {
		priority = *w.priority
	}
	values, err := w.newValues(ctx, Pending, priority)
	if err != nil {
		return err
	}
	return w.addAll(ctx, w.source, &keys, values)
}

// forgetUndone removes the finished jobs that Python has kept, where the result has since been deleted.
func (w *Worker) forgetUndone(ctx context.Context) error {
	kept, err := newStatement(w.db, "SELECT 1 FROM ", w.db.Table(w.table), " WHERE ", is(Succeeded), " LIMIT 1").numbers(ctx, w.db)
	if err != nil || len(kept) == 0 {
		return err
	}
	var undone Spool
	defer undone.Close()
	err = w.source.read(ctx, w.db, &undone, w.source.missing(), w.source.with(w.table, w.has("status", expr.String(string(Succeeded)))))
	for err == nil && undone.Len() > 0 {
		var keys []Key
		keys, err = undone.Take(MostAtOnce)
		if err == nil {
			_, err = w.deleting().match(w.table.Key(), padded(keys)...).add(" AND ", unindexed(is(Succeeded))).exec(ctx, w.db)
		}
	}
	return err
}

// MostAtOnce bounds the keys of one call of Reserve or Present.
const MostAtOnce = 64

// Jobs returns the job of each key.
func (w *Worker) Jobs(ctx context.Context, keys []Key) ([]Job, error) {
	return w.jobsOf(ctx, w.source, keys)
}

// Slot is equal for keys that share a row, as (1, 23) and (12, 3) do by their hash. It is empty where keys never do.
// A worker must hold no two jobs of one slot.
func (j Job) Slot() string {
	if j.packed == nil {
		return ""
	}
	return j.id[1].Raw()
}

// Unavailable says which jobs Reserve would not win now. It only reads, so it is the cheap way past the keys of other workers.
func (w *Worker) Unavailable(ctx context.Context, jobs []Job) ([]bool, error) {
	if w.shared { // a row of our own may be that of another key in the same slot
		return presentWhere(ctx, w.db, w.table.Key(), ids(jobs), func(s *statement) {
			s.add(" AND NOT (", is(Reserved), " AND connection_id = ", s.param(w.lease.worker), ")")
		})
	}
	marks, err := presentWhere(ctx, w.db, w.table.Key(), ids(jobs), func(s *statement) { s.add(" AND ", unindexed(w.takeable())) })
	for i, takeable := range marks {
		marks[i] = !takeable
	}
	return marks, err
}

// Reserve says which of the jobs this worker has won. One statement decides, so no two workers win the same.
func (w *Worker) Reserve(ctx context.Context, jobs []Job) ([]bool, error) {
	if len(jobs) == 0 {
		return nil, nil
	}
	if w.lease.overdue() {
		err := w.lease.renew(ctx, w.db)
		if err != nil {
			return nil, err
		}
	}
	values := map[string]value.Value{
		"user": value.OfString(w.user), "host": value.OfString(w.host), "pid": value.OfInt(int64(os.Getpid())), "connection_id": w.lease.worker,
	}
	var changed int64
	var err error
	if w.shared {
		values["status"] = value.OfString(string(Reserved))
		err = w.add(ctx, jobs, values)
	} else {
		s := w.updating().add(is(Reserved), ", reserved_time = ", w.now)
		for _, name := range slices.Sorted(maps.Keys(values)) {
			s.add(", ", s.d.Quote(name), " = ", s.param(values[name]))
		}
		changed, err = w.among(s.add(" WHERE "), jobs...).add(" AND ", unindexed(w.takeable())).exec(ctx, w.db)
	}
	switch {
	case err != nil:
		return nil, err
	case changed == int64(len(jobs)):
		return slices.Repeat([]bool{true}, len(jobs)), nil
	}
	return presentWhere(ctx, w.db, w.table.Key(), ids(jobs), func(s *statement) { w.mine(s) })
}

// mine adds that the row is reserved for this worker.
func (w *Worker) mine(s *statement) *statement {
	return s.add(" AND ", unindexed(is(Reserved)+" AND connection_id = "+s.param(w.lease.worker)))
}

// Release lets other workers take some jobs.
func (w *Worker) Release(ctx context.Context, jobs []Job) error {
	_, err := w.mine(w.among(w.freeing(), jobs...)).exec(ctx, w.db)
	return err
}

// Discard removes jobs whose keys are done.
func (w *Worker) Discard(ctx context.Context, jobs []Job) error {
	_, err := w.mine(w.among(w.deleting(), jobs...)).exec(ctx, w.db)
	return err
}

// Complete removes a job in the transaction that stores its result, or fails with ErrLost.
// So of two workers that both believe they hold a key, only one can commit.
func (w *Worker) Complete(ctx context.Context, tx *engine.DB, job Job) error {
	n, err := w.mine(w.among(w.deleting(), job)).exec(ctx, tx)
	switch {
	case err != nil:
		return err
	case n == 0:
		return ErrLost
	case w.lease.overdue() && tx.Dialect().Traits().OneWriter:
		return w.lease.renew(ctx, tx) // this transaction has kept every renewal waiting
	}
	return nil
}

// Holds reports whether a job is still this worker's. It waits for a commit that is under way.
func (w *Worker) Holds(ctx context.Context, job Job) (bool, error) {
	s := newStatement(w.db, "SELECT 1 FROM ", w.db.Table(w.table), " WHERE ")
	found, err := w.mine(w.among(s, job)).add(s.d.Lock(true)).numbers(ctx, w.db)
	return len(found) > 0, err
}

// Fail records an error, which keeps all workers from the job until somebody retries it.
func (w *Worker) Fail(ctx context.Context, job Job, message, stack string) error {
	err := w.fail(ctx, job, message, stack)
	if errors.Is(err, engine.ErrInvalidValue) || errors.Is(err, engine.ErrCharacterSet) { // the table is in latin1, say
		return w.fail(ctx, job, strconv.QuoteToASCII(message), stack)
	}
	return err
}

func (w *Worker) fail(ctx context.Context, job Job, message, stack string) error {
	packed, err := blob.Encode(blob.String(clip(stack, 1<<16)))
	if err != nil {
		return err
	}
	s := w.updating()
	s.add(is(Failed), ", error_message = ", s.param(value.OfString(clip(message, 2047))), ", error_stack = ", s.param(value.OfBytes(string(packed))))
	if w.shared {
		s.add(", ", s.d.Quote("timestamp"), " = ", s.d.Now(w.table.Attribute("timestamp").Type))
	} else {
		s.add(", completed_time = ", w.now)
	}
	_, err = w.mine(w.among(s.add(" WHERE "), job)).exec(ctx, w.db)
	return err
}

// clip makes any bytes into text that every engine stores, and cuts it short as DataJoint does.
func clip(text string, most int) string {
	const ending = "...truncated"
	runes := []rune(strings.ReplaceAll(text, "\x00", "\uFFFD"))
	if len(runes) <= most {
		return string(runes)
	}
	return string(runes[:most-len(ending)]) + ending
}
