package jobs

import (
	"context"
	"fmt"
	"maps"
	"time"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/runtime/blob"
)

// Book is the jobs of one table, in a job table of either DataJoint.
type Book struct {
	db     *engine.DB
	target *model.Table
	table  *model.Table
	shared bool // the table is that of DataJoint 0.14
}

// Job is a key, and the row that a book has or would have for it.
type Job struct {
	Key Key

	id     Key       // the row's primary key
	packed blob.Blob // the key, as the shared table keeps it
}

// bookFor chooses the job table for the keys of a source.
func bookFor(db *engine.DB, s *Source) (*Book, error) {
	if s.Target.DataJoint != model.DataJoint014 {
		queue, err := queueTable(db, s.Target)
		if err == nil && !catalog.SameSet(model.Names(s.Key), queue.KeyColumns()) {
			err = fmt.Errorf("its jobs have the key %v, and the source has %v", queue.KeyColumns(), model.Names(s.Key))
		}
		if err == nil {
			return &Book{db: db, target: s.Target, table: queue}, nil
		}
		if s.Target.DataJoint == model.DataJoint2 {
			return nil, fmt.Errorf("DataJoint 2 cannot keep these jobs: %w", err)
		}
		// No Python shares the schema, and the older table takes any key.
	}
	return sharedBook(db, s.Target), nil
}

func sharedBook(db *engine.DB, target *model.Table) *Book {
	return &Book{db: db, target: target, table: sharedTable(db, target), shared: true}
}

// Queues reports whether a key that is free has a job too, as it has in DataJoint 2.
func (b *Book) Queues() bool { return !b.shared }

// create makes the job table unless it exists. The target must, or a mistaken prefix would make a schema.
func (b *Book) create(ctx context.Context) error {
	exists, err := declare.Exists(ctx, b.db, b.target)
	switch {
	case err != nil:
		return err
	case !exists:
		return fmt.Errorf("the database has no table %s", catalog.NameOf(b.db, b.target))
	case b.shared:
		return declare.Create(ctx, b.db, b.table)
	}
	_, err = declare.Tables(ctx, b.db, []*model.Table{b.table}) // with its lineage
	return err
}

// jobOf returns the job of a key that has some attributes.
func (b *Book) jobOf(ctx context.Context, attributes []*model.Attribute, key Key) (Job, error) {
	if !b.shared {
		return Job{Key: key, id: key}, nil
	}
	var dict blob.Dict
	for i, a := range attributes {
		v, err := b.asPythonReads(ctx, a, key[i])
		if err != nil {
			return Job{}, err
		}
		dict = append(dict, blob.Entry{Key: blob.String(a.Name), Value: PythonValue(a.Type, v)})
	}
	packed, err := blob.Encode(dict)
	return Job{Key: key, id: Key{value.OfString(b.target.StoredName()), value.OfString(Hash(dict))}, packed: packed}, err
}

// asPythonReads moves a timestamp to the server's zone, on an engine that shows one in the zone of each session.
func (b *Book) asPythonReads(ctx context.Context, a *model.Attribute, v value.Value) (value.Value, error) {
	d, shifts := b.db.Dialect().(interface{ InServerZone() string })
	if !shifts || a.Type.Base != "timestamp" {
		return v, nil
	}
	s := newStatement(b.db, "SELECT ", d.InServerZone())
	s.param(v)
	var text string
	err := b.db.QueryRow(ctx, s.sql(), s.args, &text)
	if err != nil {
		return v, err
	}
	return value.Parse(value.DateTime, text)
}

// row returns a new row for a job, with some more values.
func (b *Book) row(job Job, more map[string]value.Value) map[string]value.Value {
	row := maps.Clone(more)
	for i, a := range b.table.Key() {
		row[a.Name] = job.id[i]
	}
	if b.shared {
		row["key"] = value.OfBytes(string(job.packed))
	}
	return row
}

// add inserts a row for each job that has none.
func (b *Book) add(ctx context.Context, jobs []Job, values map[string]value.Value) error {
	rows := make([]map[string]value.Value, len(jobs))
	for i, job := range jobs {
		rows[i] = b.row(job, values)
	}
	return persist(ctx, b.db, func() error {
		_, err := write.Insert(ctx, b.db, b.table, write.Mappings(b.table, rows), write.InsertOptions{Duplicates: write.Skip})
		return err
	})
}

// addAll is add for the keys of a spool, a batch at a time.
func (b *Book) addAll(ctx context.Context, s *Source, keys *Spool, values map[string]value.Value) error {
	const batch = 1024
	for keys.Len() > 0 {
		some, err := keys.Take(batch)
		if err != nil {
			return err
		}
		jobs, err := b.jobsOf(ctx, s, some)
		if err == nil {
			err = b.add(ctx, jobs, values)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (b *Book) jobsOf(ctx context.Context, s *Source, keys []Key) (jobs []Job, err error) {
	jobs = make([]Job, len(keys))
	for i, key := range keys {
		jobs[i], err = b.jobOf(ctx, s.Key, key)
		if err != nil {
			return nil, err
		}
	}
	return jobs, nil
}

// newValues returns what a new row has besides its key. A queue's times are by the server's clock, as Python's are.
func (b *Book) newValues(ctx context.Context, status Status, priority int) (map[string]value.Value, error) {
	values := map[string]value.Value{"status": value.OfString(string(status))}
	if b.shared {
		return values, nil
	}
	now, err := b.readClock(ctx)
	values["priority"] = value.OfInt(int64(priority))
	values["created_time"] = value.OfTime(now)
	values["scheduled_time"] = value.OfTime(now.Add(-time.Second)) // due at once, also on a node whose clock is a little behind
	return values, err
}

func (b *Book) readClock(ctx context.Context) (time.Time, error) {
	now, err := dialectOf(b.db).ServerNow(ctx, b.db)
	if err != nil {
		return time.Time{}, err
	}
	var cell any
	err = b.db.QueryRow(ctx, newStatement(b.db, "SELECT ", now).sql(), nil, &cell)
	if err != nil {
		return time.Time{}, err
	}
	v, err := rowmap.Decode(&model.DateTime, cell)
	return v.Time(), err
}

func ids(jobs []Job) []Key {
	keys := make([]Key, len(jobs))
	for i, job := range jobs {
		keys[i] = job.id
	}
	return keys
}

// among adds the condition that a row is that of one of the jobs.
func (b *Book) among(s *statement, jobs ...Job) *statement {
	return s.match(b.table.Key(), padded(ids(jobs))...)
}

// own adds the condition that a row is a job of the book's target, and has a status.
func (b *Book) own(s *statement, status Status) *statement {
	if b.shared {
		s.add("table_name = ", s.param(value.OfString(b.target.StoredName())), " AND ")
	}
	return s.add(is(status))
}

// deleting begins a statement that deletes rows, up to its WHERE.
func (b *Book) deleting() *statement {
	return newStatement(b.db, "DELETE FROM ", b.db.Table(b.table), " WHERE ")
}

// updating begins an UPDATE, up to its SET.
func (b *Book) updating() *statement {
	return newStatement(b.db, "UPDATE ", b.db.Table(b.table), " SET ")
}

// freeing begins a statement that lets any worker take some jobs, up to its WHERE.
func (b *Book) freeing() *statement {
	if b.shared {
		return b.deleting()
	}
	return b.updating().add(is(Pending), ", reserved_time = NULL, completed_time = NULL, duration = NULL, error_message = '', error_stack = NULL, ",
		b.db.Dialect().Quote("user"), " = '', host = '', pid = 0, connection_id = 0, version = '' WHERE ")
}
