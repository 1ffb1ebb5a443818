package typed

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

// A nest is no operator of the algebra, whose results are flat. Each of its levels is an ordinary query, which
// is restricted to the keys that the level above has fetched. All of them run in one snapshot.

var (
	errNestOperand = errors.New("a nested result can be fetched with Fetch, One, Get or Page, but is no single statement: use the query of its parents here")
	errNestLock    = errors.New("a nested result reads one snapshot, so it cannot have ForUpdate: lock the rows first, with a query of their own")
)

// Nest says how the rows of a query go in a struct of the caller's, together with their children. It never changes.
type Nest struct {
	whole, row reflect.Type // the struct, and the query's row in it
	offset     uintptr      // of that row
	branches   []Branch
	list       func() RowList // makes an empty one of the struct
	// read is Nest.readAll. It is a field so that a program without nests does not link that.
	read func(n *Nest, ctx context.Context, db *engine.DB, r Request) (RowList, error)
}

// Branch is a query of children, and the field that holds those of one parent.
type Branch struct{ b *branch }

type branch struct {
	children, link Ref
	row            reflect.Type   // of the field's elements
	list           func() RowList // makes an empty one of those
	field          memory.Addr    // until NewNest has made it an offset
	offset         uintptr
}

func newList[T any]() RowList { return new(List[T]) }

// NewBranch records that a field gets the children along a link. They may be a nest themselves.
func NewBranch[T any](field *[]T, link, children Ref) Branch {
	return Branch{&branch{children: children, link: link, row: reflect.TypeFor[T](), list: newList[T], field: memory.Of(field)}}
}

// NewNest records the rows of parents, each in a field of a struct like whole.
func NewNest[T, P any](parents Ref, whole *T, row *P, branches []Branch) Ref {
	n := &Nest{whole: reflect.TypeFor[T](), row: reflect.TypeFor[P](), list: newList[T], read: (*Nest).readAll}
	err := n.place(memory.Of(whole), memory.Of(row), branches)
	if err != nil {
		return Invalid(err)
	}
	refuse := func(*binder, *term, bound) (bound, error) { return bound{}, errNestOperand }
	return Ref{&term{op: opNest, first: parents, more: &more{nest: n, bindQuery: refuse}}}
}

// place finds the fields in the struct.
func (n *Nest) place(whole, row memory.Addr, branches []Branch) error {
	n.offset = row.Since(whole)
	if whole.IsNil() || n.whole == n.row || !holds(n.whole, n.offset, n.row) {
		return fmt.Errorf("the pointer to a %s does not point to a field of the %s given with it", n.row, n.whole)
	}
	for _, given := range branches {
		if given.b == nil {
			return errZero
		}
		b := *given.b
		b.offset, b.field = b.field.Since(whole), memory.Addr{}
		inRow := n.offset <= b.offset && b.offset < n.offset+n.row.Size()
		switch {
		case inRow || !holds(n.whole, b.offset, reflect.SliceOf(b.row)):
			return fmt.Errorf("the pointer to a []%s does not point to a field of the %s given with it, beside the row", b.row, n.whole)
		case slices.ContainsFunc(n.branches, func(other Branch) bool { return other.b.offset == b.offset }):
			return fmt.Errorf("a field of type []%s in %s is given children twice", b.row, n.whole)
		}
		n.branches = append(n.branches, Branch{&b})
	}
	return nil
}

// holds reports whether a struct has a field of type t at an offset, also within nested structs.
func holds(outer reflect.Type, offset uintptr, t reflect.Type) bool {
	if outer.Kind() != reflect.Struct {
		return false
	}
	for f := range outer.Fields() {
		if offset == f.Offset && f.Type == t || offset >= f.Offset && holds(f.Type, offset-f.Offset, t) {
			return true
		}
	}
	return false
}

// keepsRows reports whether the rows of an operator are some of those of its first operand.
func (op Op) keepsRows() bool {
	return op == opWhere || op == opExcept || op == opOrderBy || op == opLimit || op == opTopPer
}

// nestOf returns the nest that a query is, or that it keeps some rows of. It is nil for any other query.
func nestOf(q Ref) *Nest {
	t := q.t
	for t != nil && t.op.keepsRows() {
		t = t.first.t
	}
	if t == nil || t.op != opNest {
		return nil
	}
	return t.more.nest
}

// unnested applies to the parents what q applies to their nest.
func unnested(q Ref) Ref {
	if q.t.op == opNest {
		return q.t.first
	}
	t := *q.t
	t.first = unnested(t.first)
	return Ref{&t}
}

// parents turns a request on the nest into one on the rows of its parents.
func (n *Nest) parents(r Request) Request {
	r.Query = unnested(r.Query)
	if r.Type == n.whole {
		r.Type = n.row
	}
	return r
}

// readInto is Read for a query of which n is the nest.
func (n *Nest) readInto(ctx context.Context, db *engine.DB, r Request, next func() memory.Addr) error {
	rows, err := n.read(n, ctx, db, n.parents(r))
	if err != nil {
		return err
	}
	for i := range rows.count() {
		rows.copyTo(i, next())
	}
	return nil
}

// readAll returns the parents that a request asks for, with their children.
func (n *Nest) readAll(ctx context.Context, db *engine.DB, r Request) (RowList, error) {
	parents := r.Query
	r.Query = keyed(parents)
	plan, args, err := prepareToRun(ctx, db, r)
	if err != nil {
		return nil, err
	}
	g := &gathering{rows: n.list(), offset: n.offset}
	err = n.around(ctx, db, parents, g, func(tx *engine.DB) error {
		_, err := g.read(ctx, tx, plan, args, allRows, nil)
		return err
	})
	return g.rows, err
}

// around calls gather, which puts rows of parents in g, and then adds their children from the same snapshot.
func (n *Nest) around(ctx context.Context, db *engine.DB, parents Ref, g *gathering, gather func(tx *engine.DB) error) error {
	err := n.check(db, parents)
	if err != nil {
		return err
	}
	err = db.Snapshot(ctx, func(tx *engine.DB) error {
		err := gather(tx)
		if err != nil {
			return err
		}
		return n.fill(ctx, tx, parents, g)
	})
	if errors.Is(err, engine.ErrNoSnapshot) {
		return Refused(fmt.Errorf("a nested result reads one snapshot, but %w", err))
	}
	return err
}

// check compiles every level, so that a fault shows before any SQL is sent, and also where there are no parents.
func (n *Nest) check(db *engine.DB, parents Ref) error {
	if outermostLock(parents) != nil {
		return Refused(errNestLock)
	}
	for _, branch := range n.branches {
		own, inner := branch.b.level()
		if outermostLock(own.Query) != nil {
			return Refused(errNestLock)
		}
		_, _, err := Prepare(db, branch.b.request(parents, keyList(nil, 0)))
		if err == nil && inner != nil {
			err = inner.check(db, own.Query)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// level returns the request for the flat rows of all the children, and their own nest if they have one.
func (b *branch) level() (Request, *Nest) {
	r := Request{Query: b.children, Type: b.row}
	inner := nestOf(b.children)
	if inner == nil {
		return r, nil
	}
	return inner.parents(r), inner
}

var adopting = more{bindQuery: (*binder).children}

// request asks for the children of the parents that have some keys.
func (b *branch) request(parents, keys Ref) Request {
	r, inner := b.level()
	r.Query = adopting.record(opChildren, r.Query, b.link, parents, keys)
	if inner != nil {
		r.Query = keyed(r.Query)
	}
	return r
}

// keyList records the keys of n rows. Only an opChildren can bind it.
func keyList(values []value.Value, n int) Ref {
	if len(values) == 0 { // there are no rows, or they have no key
		return Literal(value.OfBool(n > 0))
	}
	return Ref{&term{op: opKeys, more: &more{values: values, types: columnTypes(values, len(values)/n)}}}
}

// fill gives the rows in g, which are some of parents, their children.
func (n *Nest) fill(ctx context.Context, tx *engine.DB, parents Ref, g *gathering) error {
	count := g.rows.count()
	if count == 0 {
		return nil
	}
	keys, index := keyList(g.keys, count), newKeyIndex(g.keys, count)
	for _, branch := range n.branches {
		plan, args, err := Prepare(tx, branch.b.request(parents, keys))
		if err != nil {
			return err
		}
		own, inner := branch.b.level()
		children := &gathering{rows: branch.b.list()}
		if inner != nil {
			children.offset = inner.offset
		}
		var owners []int
		_, err = children.read(ctx, tx, plan, args, allRows, func(parentKey []value.Value) error {
			owner, err := index.find(parentKey)
			owners = append(owners, owner)
			return err
		})
		if err == nil && inner != nil {
			err = inner.fill(ctx, tx, own.Query, children)
		}
		if err != nil {
			return err
		}
		children.rows.deal(owners, g.rows, branch.b.offset)
	}
	return nil
}

// children binds an opChildren, and taps the key of each child's parent as the parent itself has it.
func (b *binder) children(t *term, q bound) (bound, error) {
	link, keys := t.rest[0], t.rest[2].t
	parents, err := b.query(t.rest[1])
	if err != nil {
		return bound{}, err
	}
	names, err := b.linked(link, q, parents)
	if err != nil {
		return bound{}, err
	}
	node, err := algebra.RestrictEarly(q.node, amongKeys(q.node.Heading, names, keys))
	if err != nil {
		return bound{}, err
	}
	node, err = algebra.InOrder(node)
	if err != nil {
		return bound{}, err
	}
	node, names, err = algebra.SpellParentKey(node, names, parents.node)
	b.taps.place(names)
	return q.narrowed(node, err)
}

func amongKeys(h algebra.Heading, names []string, keys *term) *expr.Expr {
	if keys.op == opLiteral {
		return expr.Literal(keys.value)
	}
	subject := make([]*expr.Expr, len(names))
	for i, name := range names {
		subject[i] = h.Column(name)
	}
	return keys.among(subject)
}
