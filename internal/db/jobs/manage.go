package jobs

import (
	"context"
	"maps"
	"slices"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/runtime/blob"
)

// Books returns the job tables that exist for a table. There are two where both DataJoints have worked on it.
func Books(ctx context.Context, db *engine.DB, target *model.Table) ([]*Book, error) {
	possible := []*Book{sharedBook(db, target)}
	if queue, err := queueTable(db, target); err == nil {
		possible = append(possible, &Book{db: db, target: target, table: queue})
	}
	var books []*Book
	for _, b := range possible {
		exists, err := declare.Exists(ctx, db, b.table)
		if err != nil {
			return nil, err
		}
		if exists {
			books = append(books, b)
		}
	}
	return books, nil
}

func (b *Book) count(ctx context.Context, status Status) (int64, error) {
	counts, err := b.own(newStatement(b.db, "SELECT COUNT(*) FROM ", b.db.Table(b.table), " WHERE "), status).numbers(ctx, b.db)
	if err != nil {
		return 0, err
	}
	return counts[0], nil
}

func defaultSource(target *model.Table) (*Source, error) {
	q, err := algebra.DefaultSource(target)
	if err != nil {
		return nil, err
	}
	return NewSource(target, q, sqlgen.Values{})
}

// Counts says how far a table is populated.
type Counts struct{ Done, Pending, Reserved, Failed, Ignored int64 }

// Tally counts keys by the default source, since only a program knows any other. Without one, each row is a key that is done.
func Tally(ctx context.Context, db *engine.DB, target *model.Table) (c Counts, err error) {
	books, err := Books(ctx, db, target)
	if err != nil {
		return c, err
	}
	for status, total := range map[Status]*int64{Reserved: &c.Reserved, Failed: &c.Failed, Ignored: &c.Ignored} {
		for _, b := range books {
			n, err := b.count(ctx, status)
			if err != nil {
				return c, err
			}
			*total += n
		}
	}
	if len(target.KeyParents()) == 0 {
		c.Done, err = rowmap.Count(ctx, db, algebra.Table(target))
		return c, err
	}
	s, err := defaultSource(target)
	if err != nil {
		return c, err
	}
	c.Done, err = s.count(ctx, db, s.with(target))
	if err != nil {
		return c, err
	}
	missing, err := s.count(ctx, db, s.missing())
	c.Pending = max(0, missing-c.Reserved-c.Failed-c.Ignored)
	return c, err
}

func (s *Source) count(ctx context.Context, db *engine.DB, condition *expr.Expr) (int64, error) {
	q, err := algebra.Restrict(s.keys, condition)
	if err != nil {
		return 0, err
	}
	return rowmap.Count(ctx, db, q)
}

// Entry is a job as people see it.
type Entry struct {
	// Names and Texts are the key.
	Names, Texts  []string
	Host, Message string
	PID           string

	job Job
}

// Filter has values that the key of a job must have.
type Filter map[*model.Attribute]value.Value

// keyText is the same for a value in both kinds of job table.
func keyText(a *model.Attribute, v value.Value) string { return pythonText(PythonValue(a.Type, v)) }

// List hands f each job that has a status and passes a filter. f must not use the database.
func (b *Book) List(ctx context.Context, status Status, filter Filter, f func(Entry)) error {
	if b.shared && status == Pending {
		return nil
	}
	wanted := map[string]string{}
	for a, v := range filter {
		var err error
		if b.shared {
			v, err = b.asPythonReads(ctx, a, v)
		}
		if err != nil {
			return err
		}
		wanted[a.Name] = keyText(a, v)
	}
	condition, names := b.has("status", expr.String(string(status))), append([]string{"host", "pid", "error_message"}, b.table.KeyColumns()...)
	if b.shared {
		condition, names = expr.And(condition, b.has("table_name", expr.String(b.target.StoredName()))), append(names, "key")
	}
	q, err := algebra.Restrict(algebra.Table(b.table), condition)
	if err == nil {
		q, err = algebra.Top(q, nil, nil, nil)
	}
	if err != nil {
		return err
	}
	return each(ctx, b.db, q, sqlgen.Values{}, names, func(row []value.Value) error {
		e := Entry{Host: row[0].Raw(), PID: row[1].String(), Message: row[2].Raw()}
		b.readKey(&e, row[3:])
		for name, text := range wanted {
			if i := slices.Index(e.Names, name); i < 0 || e.Texts[i] != text {
				return nil
			}
		}
		f(e)
		return nil
	})
}

// readKey takes the row's primary key, and after it the packed key of a shared table.
func (b *Book) readKey(e *Entry, row []value.Value) {
	key := b.table.Key()
	e.job.id = slices.Clone(row[:len(key)])
	if !b.shared {
		for i, a := range key {
			e.Names, e.Texts = append(e.Names, a.Name), append(e.Texts, keyText(a, row[i]))
		}
		return
	}
	dict, err := blob.DecodeAs[blob.Dict](blob.Blob(row[len(key)].Raw()))
	if err != nil { // older versions store a record, or nothing
		e.Names, e.Texts = []string{"key_hash"}, []string{row[1].Raw()}
	}
	for _, entry := range dict {
		e.Names, e.Texts = append(e.Names, pythonText(entry.Key)), append(e.Texts, pythonText(entry.Value))
	}
}

// Move makes the jobs that have a status and pass a filter Pending or Ignored, and counts them.
func (b *Book) Move(ctx context.Context, from, to Status, filter Filter) (moved int64, err error) {
	var jobs []Job
	err = b.List(ctx, from, filter, func(e Entry) { jobs = append(jobs, e.job) })
	if err != nil {
		return 0, err
	}
	for some := range slices.Chunk(jobs, MostAtOnce) {
		s := b.freeing()
		if to != Pending {
			s = b.updating().add(is(to), " WHERE ")
		}
		n, err := b.among(s, some...).add(" AND ", unindexed(is(from))).exec(ctx, b.db)
		if err != nil {
			return moved, err
		}
		moved += n
	}
	return moved, nil
}

// IgnoreAhead gives an ignored job to each missing key of the default source that passes a filter and has no job yet, and counts them.
func IgnoreAhead(ctx context.Context, db *engine.DB, target *model.Table, filter Filter) (int64, error) {
	outside := func(a *model.Attribute) bool { return !slices.Contains(target.JobKey(), a) }
	if slices.ContainsFunc(slices.Collect(maps.Keys(filter)), outside) {
		return 0, nil // it is for the keys of another source
	}
	s, err := defaultSource(target)
	if err != nil {
		return 0, err
	}
	conditions := []*expr.Expr{s.missing()}
	for a, v := range filter {
		conditions = append(conditions, algebra.Equals(s.keys.Heading.Column(a.Name), expr.Literal(v)))
	}
	var keys Spool
	defer keys.Close()
	err = s.read(ctx, db, &keys, conditions...)
	if err != nil || keys.Len() == 0 {
		return 0, err
	}
	b, err := bookFor(db, s)
	if err == nil {
		err = b.create(ctx)
	}
	if err != nil {
		return 0, err
	}
	before, err := b.count(ctx, Ignored)
	if err != nil {
		return 0, err
	}
	values, err := b.newValues(ctx, Ignored, DefaultPriority)
	if err == nil {
		err = b.addAll(ctx, s, &keys, values)
	}
	if err != nil {
		return 0, err
	}
	after, err := b.count(ctx, Ignored)
	return after - before, err
}
