package jobs

import (
	"context"
	"errors"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// Dialect is what differs between engines in keeping jobs. Each method returns SQL.
type Dialect interface {
	write.Dialect

	// ServerNow is the present in the zone that the sessions of DataJoint for Python have.
	ServerNow(ctx context.Context, db *engine.DB) (string, error)
	// UnixMilli is the present in milliseconds since 1970.
	UnixMilli() string
	// User is the name of the session's account.
	User() string
}

func dialectOf(db *engine.DB) Dialect { return db.Dialect().(Dialect) }

// Key has a value for each attribute of a key.
type Key []value.Value

// statement is SQL in the making, with its arguments.
type statement struct {
	d    Dialect
	text strings.Builder
	args []any
}

func newStatement(db *engine.DB, parts ...string) *statement {
	return (&statement{d: dialectOf(db)}).add(parts...)
}

func (s *statement) add(parts ...string) *statement {
	for _, part := range parts {
		s.text.WriteString(part)
	}
	return s
}

// param adds an argument, and returns its placeholder.
func (s *statement) param(v value.Value) string {
	s.args = append(s.args, s.d.Encode(v))
	return s.d.Placeholder(len(s.args))
}

// match adds the condition that some columns hold one of the keys.
func (s *statement) match(columns []*model.Attribute, keys ...Key) *statement {
	before := "(("
	for _, key := range keys {
		for i, a := range columns {
			_, template := s.d.Echo(&catalog.StoredColumn{Type: a.Type})
			s.add(before, s.d.Quote(a.Name), " = ", sqlgen.Fill(template, s.param(key[i])))
			before = " AND "
		}
		before = ") OR ("
	}
	return s.add("))")
}

// unindexed keeps a planner from going by a condition, where the key beside it is the better way.
func unindexed(condition string) string { return "CASE WHEN " + condition + " THEN 1 ELSE 0 END = 1" }

func is(status Status) string { return "status = '" + string(status) + "'" }

func (s *statement) sql() string { return s.d.Settings(s.text.String()) }

// exec runs a write that is safe to repeat, and returns how many rows its last attempt changed.
func (s *statement) exec(ctx context.Context, db *engine.DB) (n int64, err error) {
	err = persist(ctx, db, func() error {
		result, err := db.Exec(ctx, s.sql(), s.args)
		n = result.Rows
		return err
	})
	return n, err
}

// numbers runs a query of one integer column.
func (s *statement) numbers(ctx context.Context, db *engine.DB) (all []int64, err error) {
	err = persist(ctx, db, func() error {
		rows, err := db.QueryBrief(ctx, s.sql(), s.args)
		if err != nil {
			return err
		}
		defer rows.Close()
		all = nil
		for rows.Next() {
			var n int64
			err := rows.Scan(&n)
			if err != nil {
				return err
			}
			all = append(all, n)
		}
		return rows.Err()
	})
	return all, err
}

// persist repeats a step after a conflict or a lost answer, for about ten seconds. In a transaction, that is for its owner to do.
func persist(ctx context.Context, db *engine.DB, step func() error) error {
	const attempts = 24
	for attempt := 1; ; attempt++ {
		err := step()
		passing := errors.Is(err, engine.ErrRetryable) || errors.Is(err, engine.ErrOutcomeUnknown)
		if !passing || db.InTransaction() || attempt == attempts || ctx.Err() != nil {
			return err
		}
		Pause(ctx, attempt)
	}
}

// Pause waits before another attempt, longer each time, and at random so that rivals part.
func Pause(ctx context.Context, attempt int) {
	select {
	case <-ctx.Done():
	case <-time.After(rand.N(min(time.Millisecond<<attempt, time.Second))):
	}
}

// padded repeats the last key up to a power of two, so that few statements are prepared.
func padded(keys []Key) []Key {
	missing := 1<<bits.Len(uint(len(keys)-1)) - len(keys)
	return slices.Concat(keys, slices.Repeat(keys[len(keys)-1:], missing))
}

// Present says which keys some columns of a table hold. The server compares them, by its own collation.
func Present(ctx context.Context, db *engine.DB, columns []*model.Attribute, keys []Key) ([]bool, error) {
	return presentWhere(ctx, db, columns, keys, func(*statement) {})
}

// presentWhere is Present among the rows that meet the conditions which more adds.
func presentWhere(ctx context.Context, db *engine.DB, columns []*model.Attribute, keys []Key, more func(*statement)) ([]bool, error) {
	if len(keys) == 0 {
		return nil, nil
	}
	s, table := newStatement(db), db.Table(columns[0].Table)
	for i, key := range padded(keys) {
		if i > 0 {
			s.add(" UNION ALL ")
		}
		s.add("SELECT DISTINCT ", strconv.Itoa(i), " FROM ", table, " WHERE ").match(columns, key)
		more(s)
	}
	places, err := s.numbers(ctx, db)
	found := make([]bool, len(keys))
	for _, i := range places {
		if i < int64(len(keys)) {
			found[i] = true
		}
	}
	return found, err
}
