package sqlgen

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// rowScope compiles expressions on the attributes of one block.
type rowScope struct {
	*compiler
	columns scope
	done    map[*expr.Expr]*frag // so that an expression which is used twice has its parameters once
}

func (c *compiler) over(columns scope) *rowScope {
	return &rowScope{compiler: c, columns: columns, done: map[*expr.Expr]*frag{}}
}

// column defers the compiling of e until it is used.
func (s *rowScope) column(e *expr.Expr) *column {
	if e.Op == expr.OpColumn {
		return s.columns[e.Name]
	}
	size := 0
	e.Any(func(part *expr.Expr) bool {
		size++
		if part.Op == expr.OpColumn {
			size += s.columns[part.Name].size
		}
		return size > expr.MaxSize
	})
	if size > expr.MaxSize {
		s.fail(fmt.Errorf("%w: its computed attributes expand past the limit of %d operations", expr.ErrTooLarge, expr.MaxSize))
		return &column{frag: text("NULL")}
	}
	return &column{size: size, reads: s.columns.reads(e), compile: func() *frag { return s.compile(e) }}
}

func (s *rowScope) compile(e *expr.Expr) *frag {
	if e.Op == expr.OpColumn {
		return s.columns[e.Name].get()
	}
	if s.done[e] == nil {
		s.done[e] = s.operation(e)
	}
	return s.done[e]
}

func (s *rowScope) compileAll(list []*expr.Expr) []*frag {
	frags := make([]*frag, len(list))
	for i, e := range list {
		frags[i] = s.compile(e)
	}
	return frags
}

func (s *rowScope) operation(e *expr.Expr) *frag {
	switch e.Op {
	case expr.OpLiteral, expr.OpParam:
		return s.constant(e)
	case expr.OpAnd, expr.OpOr:
		return connect(s.compileAll(e.Args), string(e.Op))
	case expr.OpIn:
		return s.in(e)
	case expr.OpExists:
		b := s.correlated(e.Sub, s.searched(e.Sub))
		b.selected = []*frag{text("1")}
		return sequence(text("EXISTS "), b.subquery())
	case expr.OpLookup:
		b := s.correlated(e.Sub, s.open(e.Sub.From.(*algebra.Node)))
		b.selected = []*frag{b.columns[e.Sub.Select].get()}
		return b.subquery()
	case expr.OpWindow:
		return s.window(e)
	case expr.OpEq, expr.OpNe, expr.OpSame:
		return s.compare(e, s.compile(e.Args[0]), s.compile(e.Args[1]))
	case expr.OpRegexp:
		return s.regexp(e)
	case expr.OpLike:
		subject, pattern := s.compile(e.Args[0]), s.pattern(e.Args[1])
		return s.apply(e, subject, s.testedAgainst(pattern, subject))
	default:
		return s.apply(e, s.compileAll(e.Args)...)
	}
}

// regexp uses the POSIX spelling of the pattern on a server that knows no other.
func (s *rowScope) regexp(e *expr.Expr) *frag {
	pattern := e.Args[1]
	if e.Name == "" {
		s.need(FullPatterns)
	} else if s.Dialect.Lacks(FullPatterns) != nil {
		pattern = expr.String(e.Name)
	}
	return s.apply(e, s.compile(e.Args[0]), s.compile(pattern))
}

// pattern compiles the right side of a LIKE.
func (s *rowScope) pattern(e *expr.Expr) *frag {
	if e.Op != expr.OpParam {
		return s.compile(e)
	}
	f := s.placeholder(e)
	f.param.pattern = true
	return s.typed(f)
}

func (c *compiler) apply(e *expr.Expr, args ...*frag) *frag {
	template := c.Dialect.Template(e)
	switch {
	case e.Op == expr.OpCustom:
		template = e.Function.SQL[c.Dialect.Name()]
		if template == "" {
			c.fail(fmt.Errorf("the function %s was registered without SQL for %s", e.Function.Name, c.Dialect.Name()))
		}
		template = "(" + template + ")"
	case template == "":
		template = Standard(e)
	}
	f := fill(template, args...)
	f.bounds = e.Op.Orders() && args[0].varies != args[1].varies
	if e.Op.IsAggregate() {
		f.aggregate, f.varies = true, true
	}
	if e.Op == expr.OpNot {
		f.branches = args[0].logical
	}
	return f
}

// compare uses stored strings as they are where that means the same, so that their indexes serve.
func (c *compiler) compare(e *expr.Expr, a, b *frag) *frag {
	switch right := e.Args[1]; {
	case e.Op.Orders():
	case sameStoredStrings(e, a, b):
		a, b = a.stored, b.stored
	case right.Type.Kind == value.String && a.stored != nil && right.IsConstant() && !right.Nullable:
		a, b = a.stored, c.placeholder(right)
	}
	if !e.Op.Orders() {
		a, b = c.testedAgainst(a, b), c.testedAgainst(b, a)
	}
	if e.Op == expr.OpEq || e.Op == expr.OpNe { // NOT turns one into the other
		return equating(c.apply(e, a, b), a.varies && b.varies, a, b)
	}
	return c.apply(e, a, b)
}

// matches compiles terms that compare a row of one block with a row of another.
func (c *compiler) matches(on []*expr.Expr, left, right scope) []*frag {
	l, r := c.over(left), c.over(right)
	terms := make([]*frag, len(on))
	for i, term := range on {
		terms[i] = c.compare(term, l.compile(term.Args[0]), r.compile(term.Args[1]))
	}
	return terms
}

// searched opens the operand of a semijoin. Duplicates do no harm there, so it is not grouped for the sake of its key.
func (c *compiler) searched(sub *expr.Subquery) *block {
	b := c.query(sub.From.(*algebra.Node))
	if len(b.groupBy) > 0 && b.having == nil && b.tail == nil {
		b.grouped = slices.ContainsFunc(sub.On, func(term *expr.Expr) bool { return b.columns.reads(term.Args[1])&aggregates != 0 })
	}
	if b.closed() {
		b = c.wrap(b)
	}
	b.use = inSemijoin
	return b
}

func (s *rowScope) correlated(sub *expr.Subquery, b *block) *block {
	b.where = append(s.matches(sub.On, s.columns, b.columns), b.where...)
	return b
}

// filter compiles a term of WHERE, where NULL counts as false. A match with a restricted
// query becomes IN, which lets every planner start from whichever side is smaller.
func (s *rowScope) filter(e *expr.Expr) *frag {
	led := s.led(e)
	if led != nil {
		return led
	}
	if e.Op != expr.OpExists || len(e.Sub.On) == 0 {
		return s.compile(e)
	}
	for _, term := range e.Sub.On {
		if term.Op != expr.OpEq || term.Args[0].Type.Kind == value.JSON {
			return s.compile(e)
		}
	}
	from := e.Sub.From.(*algebra.Node)
	if from.Op == algebra.OpTable || from.Op == algebra.OpProject && from.Left.Op == algebra.OpTable {
		return s.compile(e)
	}
	b := s.searched(e.Sub)
	inner := s.over(b.columns)
	var row []*frag
	for _, term := range e.Sub.On {
		mine, theirs := s.compile(term.Args[0]), inner.compile(term.Args[1])
		if sameStoredStrings(term, mine, theirs) {
			mine, theirs = mine.stored, theirs.stored
		}
		row, b.selected = append(row, mine), append(b.selected, theirs)
	}
	return equating(isIn(row, b.subquery()), true, slices.Concat(row, b.selected)...)
}

func sameStoredStrings(comparison *expr.Expr, a, b *frag) bool {
	left, right := comparison.Args[0], comparison.Args[1]
	return left.Type.Kind == value.String && a.stored != nil && b.stored != nil && left.Domain != nil && left.Domain == right.Domain
}

func isIn(row []*frag, rows *frag) *frag {
	subject := row[0]
	if len(row) > 1 || subject.loose {
		subject = parenthesized(joined(row, ", "))
	}
	f := sequence(subject, text(" IN "), rows)
	f.loose = true
	return f
}

func (s *rowScope) in(e *expr.Expr) *frag {
	row, list := s.compileAll(e.Args), e.List
	templates := make([]string, len(row))
	for i, t := range list.Types {
		var around string
		around, templates[i] = s.Dialect.Listed(t)
		if around != Same {
			row[i] = fill(around, row[i])
		}
	}
	chained := len(row) > 1 && list.BeyondASCII && !s.Dialect.RowsConvertText()
	const longestChain = 256 // MariaDB's time for a chain grows with the square of its length
	slowChain := chained && list.Len > longestChain && s.Dialect.Lacks(PackedLists) == nil
	mayChange := s.mayChange(row)
	if s.packLists || slowChain || list.Len*len(row) > s.Dialect.MaxList() {
		packed := longList(isIn(row, s.unpack(e, row)), row)
		if mayChange {
			return fill(s.Dialect.Retested(), packed)
		}
		return packed
	}
	typed := true // otherwise a value takes its type from its column, which a table of values cannot do
	for i, t := range list.Types {
		if t.Kind == value.String && row[i].stored != nil {
			row[i], templates[i], typed = row[i].stored, Same, false
		}
	}
	subject := slices.Clone(row)
	mixed := slices.ContainsFunc(row, func(f *frag) bool { return !f.column })
	for i, f := range row {
		if mixed && f.column {
			row[i] = fill(s.Dialect.MixedRow(), f)
		}
	}
	rows := make([]*frag, list.Len)
	for r := range rows {
		cells := make([]*frag, len(row))
		for i, t := range list.Types {
			p := &param{name: e.Args[i].Name, typ: t, slot: list.Slot, list: list, index: r*len(row) + i}
			cells[i] = fill(templates[i], s.testedAgainst(&frag{param: p}, subject[i]))
		}
		switch {
		case chained:
			rows[r] = allEqual(subject, cells)
		case len(cells) > 1:
			rows[r] = parenthesized(joined(cells, ", "))
		default:
			rows[r] = cells[0]
		}
	}
	if chained {
		return connect(rows, "OR")
	}
	if list.Len == 1 && s.Dialect.Lacks(EqualTimes) != nil {
		rows = append(rows, rows[0])
	}
	return markList(isIn(row, fill(s.Dialect.Rows(len(row), list.Len, typed && !mayChange), joined(rows, ", "))), row, list.Len)
}

// allEqual compares a row with constants, cell by cell.
func allEqual(row, constants []*frag) *frag {
	terms := make([]*frag, len(row))
	for i := range row {
		terms[i] = equating(fill("{0} = {1}", row[i], constants[i]), false, row[i], constants[i])
	}
	return connect(terms, "AND")
}

// unpack selects the rows of a list from one parameter.
func (c *compiler) unpack(in *expr.Expr, row []*frag) *frag {
	c.need(PackedLists)
	args, samples := []*frag{{param: &param{name: in.Args[0].Name, packed: in}}}, make([]string, len(row))
	for i, f := range row {
		if a := f.source; a != nil {
			samples[i] = Arg(len(args))
			args = append(args, text("(SELECT "+c.Dialect.Quote(a.Name)+" FROM "+c.tableName(a.Table)+" LIMIT 0)"))
		}
	}
	return parenthesized(fill(c.Dialect.Unpack(in, samples), args...))
}

func (c *compiler) constant(e *expr.Expr) *frag {
	switch {
	case e.Op == expr.OpLiteral && e.Value.IsNull():
		return c.null(e.Type)
	case e.Is(true) || e.Is(false):
		return text(strings.ToUpper(e.Value.String()))
	}
	const crowd = 500
	f := c.typed(c.placeholder(e))
	c.constants++
	if c.constants > crowd {
		return fill(c.Dialect.Crowded(), f)
	}
	return f
}

// typed gives a parameter its type.
func (c *compiler) typed(bare *frag) *frag {
	f := fill(c.Dialect.Param(bare.param.typ), bare)
	if f != bare {
		f.typed = bare
	}
	return f
}

func (c *compiler) null(t model.Type) *frag {
	return fill(cmp.Or(c.Dialect.Template(expr.As(expr.Null(), t)), c.Dialect.Param(t)), text("NULL"))
}

func (c *compiler) placeholder(e *expr.Expr) *frag {
	return &frag{param: &param{name: e.Name, typ: e.Type, slot: e.Slot, literal: e.Value}}
}

func (c *compiler) rowCount(e *expr.Expr, name string) *frag {
	f := c.placeholder(e)
	f.param.name, f.param.typ, f.param.count = name, model.Int64, true
	return f
}
