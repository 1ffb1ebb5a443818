package lab

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"time"

	"github.com/djgen/djgen/internal/testkit/dbtest"
)

// engines is what a person would write differently for each.
var engines = map[string]struct {
	version, explain, analyze, empty string
	textTimes                        bool
}{
	dbtest.MariaDB:  {"SELECT version()", "EXPLAIN", "ANALYZE TABLE {reading}, {subject}, {session}, {trial}, {score}", "TRUNCATE {inserted}", false},
	dbtest.Postgres: {"SHOW server_version", "EXPLAIN", "VACUUM ANALYZE {reading}, {subject}, {session}, {trial}, {score}", "TRUNCATE {inserted}", false},
	dbtest.SQLite:   {"SELECT sqlite_version()", "EXPLAIN QUERY PLAN", "ANALYZE", "DELETE FROM {inserted}", true},
}

const textTimeLayout = "2006-01-02 15:04:05.000000"

// textTime scans a time that the engine stores as text.
type textTime time.Time

func (t *textTime) Scan(src any) error {
	text, _ := src.(string)
	parsed, err := time.Parse(textTimeLayout, text)
	*t = textTime(parsed)
	return err
}

// statement is hand-written SQL, which is prepared once, at its first use.
type statement struct {
	pool     *sql.DB
	text     string
	prepared *sql.Stmt
}

func (l *Lab) statement(text string) *statement { return &statement{pool: l.Pool, text: l.sql(text)} }

func (s *statement) get(ctx context.Context) (_ *sql.Stmt, err error) {
	if s.prepared == nil {
		s.prepared, err = s.pool.PrepareContext(ctx, s.text)
	}
	return s.prepared, err
}

// scanAll is the usual loop, with one row and one list of destinations for all its turns.
func scanAll[R any](ctx context.Context, s *statement, fields func(*R) []any, args ...any) ([]R, error) {
	prepared, err := s.get(ctx)
	if err != nil {
		return nil, err
	}
	rows, err := prepared.QueryContext(ctx, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var all []R
	var row R
	dest := fields(&row)
	for rows.Next() {
		if err := rows.Scan(dest...); err != nil {
			return nil, err
		}
		all = append(all, row)
	}
	return all, rows.Err()
}

// Each makes a function that shows rows in no set order of one that shows a row.
func Each[R any](show func(R) string) func([]R) []string {
	return func(rows []R) []string {
		shown := make([]string, len(rows))
		for i, row := range rows {
			shown[i] = show(row)
		}
		slices.Sort(shown)
		return shown
	}
}

// Only is Each for a result of one row.
func Only[R any](show func(R) string) func(R) []string {
	return func(row R) []string { return []string{show(row)} }
}

func printed[R any](row R) string { return fmt.Sprint(row) }
