package typed

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

// seek is how a page is searched for. It decides the SQL, so it is spelled in the name of an opPage.
type seek struct {
	backwards bool
	byRows    bool // see engine.Traits.SeeksRows
	part      int  // which of the conditions of expr.Position.After
}

func (s seek) name() string {
	name := "forwards"
	if s.backwards {
		name = "backwards"
	}
	if s.byRows {
		name += " by rows"
	}
	if s.part > 0 {
		name += ", further"
	}
	return name
}

// record is the first rows of q after those values of its sort keys, or from its very start if there are none.
func (s seek) record(q Ref, limit int, after []value.Value) Ref {
	rest := []Ref{Value(value.OfInt(int64(limit)))}
	for _, v := range after {
		rest = append(rest, Value(v))
	}
	return Ref{&term{op: opPage, name: s.name(), first: q, rest: rest, more: &more{bindQuery: s.bind}}}
}

func (s seek) bind(b *binder, t *term, q bound) (bound, error) {
	node, err := algebra.InOrder(q.node)
	if err != nil {
		return bound{}, err
	}
	node, order, err := algebra.SortKeys(node)
	if err != nil {
		return bound{}, err
	}
	fingerprint := algebra.FingerprintOf(node, order)
	var names []string
	for i := range order {
		names = append(names, order[i].By.Name)
		order[i].Desc = order[i].Desc != s.backwards
	}
	b.taps.place(names)
	b.taps.order, b.taps.ranges = &fingerprint, 1

	if after := t.rest[1:]; len(after) > 0 {
		conditions := positionOf(order, after).After(s.byRows)
		b.taps.ranges = len(conditions)
		node, err = algebra.Restrict(node, conditions[s.part])
		if err != nil {
			return bound{}, err
		}
	}
	return q.narrowed(algebra.First(node, order, parameter(t.rest[0].t)))
}

func positionOf(order []expr.Order, values []Ref) expr.Position {
	position := make(expr.Position, len(order))
	for i, key := range order {
		t := values[i].t
		position[i] = expr.Mark{Order: key, At: parameter(t)}
		if t.value.IsNull() || expr.IsForeign(t.value) { // the plan's key has these
			position[i].At = expr.Literal(t.value)
		}
	}
	return position
}

// Links are the cursors of the pages on either side of one. Each is empty where there is none.
type Links struct{ Next, Previous string }

// Page reads at most size rows from a cursor on, into an empty list of the request's type.
// They are in the order in which they were found, and so must be reversed if backwards is set.
func Page(ctx context.Context, db *engine.DB, r Request, size int, text string, rows RowList) (links Links, backwards bool, err error) {
	if size < 1 {
		return Links{}, false, fmt.Errorf("%w: the size of a page is at least 1, not %d", engine.ErrInvalidValue, size)
	}
	p := &pager{gathering: gathering{rows: rows}, request: r, size: min(size, math.MaxInt-1)}
	nest := nestOf(r.Query)
	if nest != nil {
		p.request, p.offset, p.keyed = nest.parents(r), nest.offset, true
	}
	err = p.locate(ctx, db, text)
	if err != nil {
		return Links{}, false, err
	}
	if nest == nil {
		err = p.gather(ctx, db)
	} else {
		err = nest.around(ctx, db, p.request.Query, &p.gathering, func(tx *engine.DB) error { return p.gather(ctx, tx) })
	}
	if err != nil {
		return Links{}, false, err
	}
	links, err = p.links(db.Dialect().Traits().LongestSorted)
	return links, p.from.backwards, err
}

// pager reads one page.
type pager struct {
	gathering
	request Request
	size    int
	keyed   bool

	codec       codec
	from        cursor
	first, last []value.Value // the sort keys of the rows that were found first and last
	more        bool          // there are rows beyond the last
}

// locate learns the order from the plan of the first page, and reads a cursor of that order.
func (p *pager) locate(ctx context.Context, db *engine.DB, text string) error {
	if db == nil {
		return engine.ErrOffline
	}
	err := db.Ready(ctx)
	if err != nil {
		return err
	}
	r := p.requestFor(db, 0)
	w := walkers.Get().(*walker)
	defer w.release()
	w.walk(r.Query)
	w.walk(r.Of)
	plan, _, err := prepareWalked(db, r, w)
	if err != nil {
		return err
	}
	p.codec = newCodec(plan, w.values)
	p.from, err = p.codec.decode(text)
	return err
}

// requestFor asks for one row more than the page has room for, which shows whether another page follows.
func (p *pager) requestFor(db *engine.DB, part int) Request {
	r := p.request
	s := seek{p.from.backwards, db.Dialect().Traits().SeeksRows, part}
	r.Query = s.record(r.Query, p.size-p.rows.count()+1, p.from.after)
	if p.keyed {
		r.Query = keyed(r.Query)
	}
	return r
}

func (p *pager) gather(ctx context.Context, db *engine.DB) error {
	note := func(sortKeys []value.Value) error {
		if p.first == nil {
			p.first = slices.Clone(sortKeys)
		}
		p.last = append(p.last[:0], sortKeys...)
		return nil
	}
	for part, parts := 0, 1; part < parts && !p.more; part++ {
		plan, args, err := prepareToRun(ctx, db, p.requestFor(db, part))
		if err != nil {
			return err
		}
		parts = plan.taps.ranges
		p.more, err = p.read(ctx, db, plan, args, p.size, note)
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *pager) links(longestSorted int) (Links, error) {
	var onwards, back string
	var err error
	if p.more {
		onwards, err = p.codec.encode(cursor{p.from.backwards, p.last}, longestSorted)
	}
	// From an empty page the way back starts at the very end, which a cursor without values stands for.
	if err == nil && len(p.from.after) > 0 {
		back, err = p.codec.encode(cursor{!p.from.backwards, p.first}, longestSorted)
	}
	if p.from.backwards {
		return Links{Next: back, Previous: onwards}, err
	}
	return Links{Next: onwards, Previous: back}, err
}
