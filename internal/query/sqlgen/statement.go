package sqlgen

import (
	"errors"
	"fmt"
	"strings"

	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// maxSQL bounds the text of a statement, below the packet size that servers have by default.
const maxSQL = 15 << 20

var errTooManyParams = fmt.Errorf("%w: it has more values than the server takes in one statement", expr.ErrTooLarge)

// Target is where a statement will run.
type Target struct {
	Dialect Dialect
	// Database gives the name that a schema has on the server.
	Database func(t *model.Table) string
	// Lock is that of a Select.
	Lock Lock
}

// Statement is compiled SQL. Goroutines may share it.
type Statement struct {
	SQL string
	// Columns are the attributes of a row of the result. With none, a row has one column that means nothing.
	Columns algebra.Heading

	target Target
	params []*param
}

// Args returns the driver's arguments, or says which value is not valid.
func (s *Statement) Args(values Values) ([]any, error) {
	args := make([]any, len(s.params))
	for i, p := range s.params {
		var err error
		args[i], err = p.argument(s.target.Dialect, values)
		if err != nil {
			if p.name != "" {
				err = fmt.Errorf("%s: %w", p.name, err)
			}
			return nil, err
		}
	}
	return args, nil
}

// Select compiles a query for some of its attributes. Unless atMost is 0, no more rows than that are needed.
func (t Target) Select(q *algebra.Node, columns algebra.Heading, atMost int) (*Statement, error) {
	return t.statement(columns, func(c *compiler) *frag {
		c.root = q
		if atMost == 0 {
			c.whole = unprojected(q)
		}
		if t.Lock != NoLock {
			c.locked = baseOf(q)
		}
		b := c.query(q)
		c.choose(b, columns)
		if b.lacksAggregate() {
			b.selected, b.aliases = nil, nil
			b = c.wrap(b)
			c.choose(b, columns)
		}
		if b.tail == nil {
			b.sort()
			if atMost > 0 {
				b.tail = append(b.tail, text(fmt.Sprintf(" LIMIT %d", atMost)))
			}
		}
		if t.Lock != NoLock {
			c.lock(b)
		}
		return &frag{block: b}
	})
}

// Count compiles the counting of a query's rows.
func (t Target) Count(q *algebra.Node) (*Statement, error) {
	return t.statement(algebra.Heading{{Name: "count", Type: expr.CountRows().Type}}, func(c *compiler) *frag {
		c.root = q
		b := c.open(q)
		b.selected = []*frag{text("COUNT(*)")}
		return &frag{block: b}
	})
}

// Any compiles a statement that gives one row if the query has any.
func (t Target) Any(q *algebra.Node) (*Statement, error) {
	return t.statement(nil, func(c *compiler) *frag {
		c.root = q
		b := c.open(q)
		b.selected, b.tail = []*frag{text("1")}, []*frag{text(" LIMIT 1")}
		return &frag{block: b}
	})
}

// choose selects attributes of a block, each through the template for its type.
func (c *compiler) choose(b *block, columns algebra.Heading) {
	for _, a := range columns {
		f := b.columns[a.Name].get()
		if f.stored != nil && a.Type.IsEnum() { // which arrives as its text anyway
			f = f.stored
		}
		f = fill(c.Dialect.Output(a.Type), f)
		b.selected = append(b.selected, c.named(f, b.alias(a.Name)))
	}
}

// statement builds and writes a statement. If that has too many parameters, it tries again with each list as one.
func (t Target) statement(columns algebra.Heading, build func(*compiler) *frag) (*Statement, error) {
	for _, packLists := range []bool{false, true} {
		w := compiler{Target: t, packLists: packLists}.compile(build)
		// Only the whole statement shows its hazards, so what they call for takes another pass.
		if w.err == nil && t.Dialect.ForgoesSemijoins(w.hazards()) {
			w = compiler{Target: t, packLists: packLists, joinsToSearch: true}.compile(build)
		}
		if w.err == nil {
			return &Statement{SQL: t.Dialect.Settings(w.sql.String(), w.hazards()...), Columns: columns, target: t, params: w.params}, nil
		}
		if !errors.Is(w.err, errTooManyParams) {
			return nil, w.err
		}
	}
	return nil, fmt.Errorf("%w (%d)", errTooManyParams, t.Dialect.MaxParams())
}

// compile builds and writes a statement with a new compiler.
func (c compiler) compile(build func(*compiler) *frag) *writer {
	root := build(&c)
	w := &writer{dialect: c.Dialect, err: c.err, numbered: c.Dialect.Placeholder(1) != c.Dialect.Placeholder(2)}
	if c.joinsToSearch {
		w.semijoinHint = c.Dialect.NoSemijoin()
	}
	w.write(root)
	return w
}

// writer turns the finished tree of fragments into text, and numbers its parameters in the order that they stand there.
type writer struct {
	survey
	dialect      Dialect
	sql          strings.Builder
	params       []*param
	numbered     bool // a placeholder can be repeated
	numbers      map[*param]int
	semijoinHint string
	err          error
}

func (w *writer) write(f *frag) {
	outside := w.enter(f)
	switch {
	case w.err != nil:
	case w.sql.Len() > maxSQL:
		w.err = fmt.Errorf("%w: its SQL passes the limit of %d MiB", expr.ErrTooLarge, maxSQL>>20)
	case f.block != nil:
		w.sql.WriteString("SELECT ")
		if f.block.use == inSemijoin {
			w.sql.WriteString(w.semijoinHint)
		}
		w.write(f.block.sql())
	case f.param != nil:
		w.sql.WriteString(w.dialect.Placeholder(w.number(f.param)))
	default:
		w.sql.WriteString(f.text)
		for _, part := range f.parts {
			w.write(part)
		}
	}
	w.place = outside
}

func (w *writer) number(p *param) int {
	if n, seen := w.numbers[p]; seen {
		return n
	}
	w.params = append(w.params, p)
	if len(w.params) > w.dialect.MaxParams() {
		w.err = errTooManyParams
	}
	if w.numbered {
		if w.numbers == nil {
			w.numbers = map[*param]int{}
		}
		w.numbers[p] = len(w.params)
	}
	return len(w.params)
}
