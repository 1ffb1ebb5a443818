package typed

import (
	"errors"
	"fmt"
	"reflect"
	"sync"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/query/sqlgen"
)

// ErrInvalidQuery is wrapped by the error of a query that the algebra refuses. No SQL was sent.
var ErrInvalidQuery = errors.New("invalid query")

// Mode says what a plan reads of a query.
type Mode uint8

// The modes.
const (
	Rows    Mode = iota
	AtMost2      // enough rows to tell one from many
	Column       // one expression of each row
	Count
	Any
)

// Request is a query, and what is wanted of it. Whoever runs it must give rows of exactly its Type.
type Request struct {
	Query Ref
	Mode  Mode
	Of    Ref          // the expression of a Column
	Type  reflect.Type // into which each row is read
}

// Plan is a compiled request. It holds no value and no term, and never changes, so goroutines share it.
type Plan struct {
	*sqlgen.Statement
	Row *rowmap.Row

	locks     bool
	arguments arguments
	taps      taps
}

// Prepare returns the plan of a request, and the arguments of its statement.
func Prepare(db *engine.DB, r Request) (*Plan, []any, error) {
	if db == nil {
		return nil, nil, engine.ErrOffline
	}
	w := walkers.Get().(*walker)
	defer w.release()
	w.walk(r.Query)
	w.walk(r.Of)
	return prepareWalked(db, r, w)
}

// prepareWalked is Prepare for a request that w has walked.
func prepareWalked(db *engine.DB, r Request, w *walker) (*Plan, []any, error) {
	plan := plans.find(db.PlanKey(), r, w.key)
	if plan == nil || w.oneOff {
		var err error
		plan, err = compile(db.Target(), r)
		if err != nil {
			return nil, nil, Refused(err)
		}
		if !w.oneOff && len(w.key) <= longestKey {
			plans.add(planKey{db.PlanKey(), r.Type, r.Mode, string(w.key)}, plan)
		}
	}

	if err := plan.arguments.check(w.values); err != nil {
		return nil, nil, err
	}
	args, err := Args(plan.Statement, w.values)
	return plan, args, err
}

// Refused marks the error of a query that could not be checked or compiled.
func Refused(err error) error { return fmt.Errorf("%w: %w", ErrInvalidQuery, err) }

// Args returns the arguments of a statement.
func Args(s *sqlgen.Statement, values sqlgen.Values) ([]any, error) {
	args, err := s.Args(values)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", engine.ErrInvalidValue, err)
	}
	return args, nil
}

// Bound is a checked query, with the values of its slots.
type Bound struct {
	Node   *algebra.Node
	Exprs  []*expr.Expr // on the rows of Node
	Values sqlgen.Values
	Lock   sqlgen.Lock

	shape     *shape
	arguments arguments
	taps      taps
}

// Bind checks a query, and expressions on its rows, without the cache. For a write, no mapping may ignore a key.
func Bind(query Ref, forWrite bool, exprs ...Ref) (Bound, error) {
	w := walker{numbering: true}
	query = w.walk(query)
	numbered := make([]Ref, len(exprs))
	for i, e := range exprs {
		numbered[i] = w.walk(e)
	}
	if w.terms > expr.MaxSize {
		return Bound{}, errTooManyCalls
	}
	b := &binder{strict: forWrite, lock: outermostLock(query)}
	q, err := b.query(query)
	if err != nil {
		return Bound{}, err
	}
	result := Bound{Node: q.node, Exprs: b.on(q).exprs(numbered), Values: w.values, shape: q.shape}
	result.arguments, result.taps = b.arguments, b.taps
	if b.lock != nil {
		result.Lock = b.lock.lock
	}
	err = result.checkLock(forWrite)
	for _, e := range result.Exprs {
		err = errors.Join(err, e.Err)
	}
	return result, err
}

func compile(target sqlgen.Target, r Request) (*Plan, error) {
	var of []Ref
	if r.Mode == Column {
		of = []Ref{r.Of}
	}
	q, err := Bind(r.Query, false, of...)
	if err != nil {
		return nil, err
	}
	row, err := q.layOut(r)
	if err != nil {
		return nil, err
	}
	if q.Lock != sqlgen.NoLock && (r.Mode == Count || r.Mode == Any) {
		return nil, errUnusedLock
	}
	for _, name := range q.taps.names {
		q.taps.columns = append(q.taps.columns, row.Tap(q.Node.Heading[q.Node.Heading.Index(name)]))
	}
	target.Lock = q.Lock
	statement, err := r.Mode.statement(target, q.Node, row.Columns)
	if err != nil {
		return nil, err
	}
	return &Plan{statement, row, q.Lock != sqlgen.NoLock, q.arguments, q.taps}, nil
}

// layOut says which columns a request needs, and where each goes in its Go type.
func (q *Bound) layOut(r Request) (*rowmap.Row, error) {
	row, whole := rowmap.NewRow()
	var err error
	switch r.Mode {
	case Rows, AtMost2:
		if rowmap.IsRecord(r.Type) {
			return rowmap.RecordRow(q.Node.Heading.Visible()), nil
		}
		err = q.shape.lay(q.Node.Heading.Find, r.Type, 0, whole)
	case Column:
		err = q.column(r.Type, whole)
	case Count:
		whole.Add(algebra.Attr{Name: "count", Type: expr.CountRows().Type}, rowmap.FieldOf(r.Type, 0))
	case Any:
	}
	return row, err
}

func (m Mode) statement(target sqlgen.Target, q *algebra.Node, columns algebra.Heading) (*sqlgen.Statement, error) {
	switch m {
	case Count:
		return target.Count(q)
	case Any:
		return target.Any(q)
	case AtMost2:
		return target.Select(q, columns, 2)
	case Rows, Column:
	}
	return target.Select(q, columns, 0)
}

// column lays out the one expression of the query. Unless that is an attribute, q becomes a projection that computes it.
func (q *Bound) column(t reflect.Type, whole rowmap.Part) error {
	e, field := q.Exprs[0], rowmap.FieldOf(t, 0)
	if field.Scalar == rowmap.None {
		return errForeignRow
	}
	name := e.Name
	if e.Op != expr.OpColumn {
		name = "~value"
		computed, err := algebra.Project(q.Node, []algebra.Item{{Kind: algebra.Compute, Name: name, Expr: e}})
		if err != nil {
			return err
		}
		q.Node = computed
	}
	whole.Add(q.Node.Heading[q.Node.Heading.Index(name)], field)
	return q.checkLock(false)
}

// planKey is all that a plan depends on.
type planKey struct {
	db   engine.PlanKey
	row  reflect.Type
	mode Mode
	key  string
}

// planCache keeps two generations of plans. A plan that is used moves to the new one, and the rest age out.
type planCache struct {
	mu       sync.RWMutex // guards the fields below
	new, old map[planKey]*Plan
	size     int // of the new generation, in bytes of SQL and keys
}

var plans planCache

// find spells out the planKey in each lookup, since only there does Go make a string of the bytes without a copy.
func (c *planCache) find(db engine.PlanKey, r Request, key []byte) *Plan {
	c.mu.RLock()
	plan := c.new[planKey{db, r.Type, r.Mode, string(key)}]
	aged := plan == nil
	if aged {
		plan = c.old[planKey{db, r.Type, r.Mode, string(key)}]
	}
	c.mu.RUnlock()
	if aged && plan != nil {
		c.add(planKey{db, r.Type, r.Mode, string(key)}, plan)
	}
	return plan
}

func (c *planCache) add(key planKey, plan *Plan) {
	const generation = 1 << 20
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.new == nil || c.size > generation {
		c.new, c.old, c.size = map[planKey]*Plan{}, c.new, 0
	}
	c.new[key] = plan
	c.size += len(key.key) + len(plan.SQL)
}
