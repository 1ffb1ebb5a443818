package write

import (
	"context"
	"fmt"
	"iter"
	"math/bits"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// errShifted is the net under every write by keys: with the rows locked, their number cannot change.
var errShifted = fmt.Errorf("%w: other rows were found than were read before", engine.ErrRetryable)

// column is a stored column, of a table that may have no definition.
type column = *catalog.StoredColumn

// tuple holds values as the driver gave them. They are only ever sent back, so their type does not matter.
type tuple = []any

// source is the columns that some tuples were read from.
type source struct {
	table   string // quoted
	columns []column
}

func keyOf(db *engine.DB, t *model.Table) source {
	key := source{table: db.Table(t)}
	for _, a := range t.Columns() {
		if a.Key {
			key.columns = append(key.columns, &catalog.StoredColumn{Name: a.Name, Type: a.Type})
		}
	}
	return key
}

// names returns the quoted names, each after a qualifier such as "c.".
func (s source) names(d Dialect, qualifier string) []string {
	names := make([]string, len(s.columns))
	for i, c := range s.columns {
		names[i] = qualifier + d.Quote(c.Name)
	}
	return names
}

// reads returns what a SELECT lists to read the columns.
func (s source) reads(d Dialect, qualifier string) []string {
	reads := s.names(d, qualifier)
	for i, c := range s.columns {
		read, _ := d.Echo(c)
		reads[i] = sqlgen.Fill(read, reads[i])
	}
	return reads
}

// needsChain reports whether some tuples must be matched by a chain of equalities, since a list of rows could miss them.
func (s source) needsChain(d Dialect, tuples []tuple) bool {
	return len(s.columns) > 1 && !d.RowsConvertText() && slices.ContainsFunc(tuples, s.beyondASCII)
}

// cost is the parameters that each of some tuples counts as in a batch. The server tests a chain term by term, so one is kept short.
func (s source) cost(d Dialect, tuples []tuple) int {
	const longestChain = 64
	if s.needsChain(d, tuples) {
		return max(len(s.columns), d.Traits().BatchParams/longestChain)
	}
	return len(s.columns)
}

// beyondASCII reports whether a tuple has a string that its column may not write as UTF-8 does.
func (s source) beyondASCII(t tuple) bool {
	for i, c := range s.columns {
		text, isBytes := t[i].([]byte) // as the one driver that needs this gives text
		if isBytes && !c.UTF8 && c.Type.Kind == value.String && value.OfString(string(text)).BeyondASCII() {
			return true
		}
	}
	return false
}

// batches splits items that each take some parameters into as many as a statement handles best.
func batches[T any](d Dialect, items []T, params int) iter.Seq[[]T] {
	return slices.Chunk(items, 1<<(bits.Len(uint(max(d.Traits().BatchParams/params, 1)))-1))
}

// statement is SQL that is put together by hand, since it names columns that no heading has.
type statement struct {
	dialect Dialect
	args    []any
}

// param binds a value. Parameters must be bound in the order in which the text has them.
func (s *statement) param(v any) string {
	s.args = append(s.args, v)
	return s.dialect.Placeholder(len(s.args))
}

func (s *statement) echo(c column, v any) string {
	_, param := s.dialect.Echo(c)
	return sqlgen.Fill(param, s.param(v))
}

// among is the condition that some columns equal one of the tuples.
func (s *statement) among(subject []string, from source, tuples []tuple) string {
	// The last is repeated up to a power of two, so that few statements are prepared.
	rows, cells := make([]string, 1<<bits.Len(uint(len(tuples)-1))), make([]string, len(subject))
	chained := from.needsChain(s.dialect, tuples)
	for i := range rows {
		for j, c := range from.columns {
			cells[j] = s.echo(c, tuples[min(i, len(tuples)-1)][j])
			if chained {
				cells[j] = subject[j] + " = " + cells[j]
			}
		}
		if chained {
			rows[i] = strings.Join(cells, " AND ")
		} else {
			rows[i] = "(" + strings.Join(cells, ", ") + ")"
		}
	}
	if chained {
		return "(" + strings.Join(rows, " OR ") + ")"
	}
	list := s.dialect.EchoRows(from.table, from.names(s.dialect, ""))
	place := strings.LastIndex(list, sqlgen.Same) // a name before it may look like one
	return "(" + strings.Join(subject, ", ") + ") IN " + list[:place] + strings.Join(rows, ", ") + list[place+len(sqlgen.Same):]
}

func (s *statement) exec(ctx context.Context, tx *engine.DB, text string) (int64, error) {
	result, err := tx.Exec(ctx, s.dialect.Settings(text), s.args)
	return result.Rows, err
}

// scan calls each for every row of a query. It may keep the tuple, and must run no statement.
func scan(ctx context.Context, tx *engine.DB, text string, args []any, width int, each func(tuple) error) error {
	rows, err := tx.QueryBrief(ctx, text, args)
	if err != nil {
		return err
	}
	defer rows.Close()
	dest := make([]any, width)
	for rows.Next() {
		row := make(tuple, width)
		for i := range row {
			dest[i] = &row[i]
		}
		if err := rows.Scan(dest...); err != nil {
			return err
		}
		if err := each(row); err != nil {
			return err
		}
	}
	return rows.Err()
}

// pick reads some columns of the rows, and after them some expressions.
func (r Rows) pick(ctx context.Context, tx *engine.DB, columns []column, exprs []*expr.Expr, lock string) ([]tuple, error) {
	stored := make([]sqlgen.Stored, len(columns))
	for i, c := range columns {
		stored[i].Name = c.Name
		stored[i].Template, _ = dialectOf(tx).Echo(c)
	}
	s, err := tx.Target().Pick(r.Table, r.Cond, stored, exprs, lock)
	if err != nil {
		return nil, err
	}
	return allTuples(ctx, tx, s, r.Slots, len(columns)+len(exprs))
}

// allTuples returns all rows of a compiled query.
func allTuples(ctx context.Context, tx *engine.DB, s *sqlgen.Statement, slots sqlgen.Values, width int) (rows []tuple, err error) {
	args, err := arguments(s, slots)
	if err != nil {
		return nil, err
	}
	err = tx.Comparing(ctx, s, args, func() error {
		rows = nil
		return scan(ctx, tx, s.SQL, args, width, func(row tuple) error {
			rows = append(rows, row)
			return nil
		})
	})
	return rows, err
}

// changeAmong runs an UPDATE or DELETE on the rows whose subject is one of the tuples. The verb is all before the WHERE.
func changeAmong(ctx context.Context, tx *engine.DB, verb string, subject, from source, tuples []tuple) (total int64, err error) {
	d := dialectOf(tx)
	for batch := range batches(d, tuples, from.cost(d, tuples)) {
		s := statement{dialect: d}
		n, err := s.exec(ctx, tx, verb+" WHERE "+s.among(subject.names(d, ""), from, batch))
		if err != nil {
			return 0, err
		}
		total += n
	}
	return total, nil
}

// remove deletes the rows whose subject is one of the tuples.
func remove(ctx context.Context, tx *engine.DB, subject, from source, tuples []tuple) (int64, error) {
	return changeAmong(ctx, tx, "DELETE FROM "+subject.table, subject, from, tuples)
}
