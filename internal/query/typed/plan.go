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

// Request is a query, and what is wanted of it.
type Request struct {
	Query Ref
	Mode  Mode
	Of    Ref          // the expression of a Column
	Type  reflect.Type // into which each row is read
}

// Plan is a compiled request.
type Plan struct {
	*sqlgen.Statement
	Row *rowmap.Row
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
	plan := plans.find(db.PlanKey(), r, w.key)
	if plan == nil || w.oneOff {
		var err error
		if plan, err = compile(db.Target(), r); err != nil {
			return nil, nil, Refused(err)
		}
		if !w.oneOff && len(w.key) <= longestKey {
			plans.add(planKey{db.PlanKey(), r.Type, r.Mode, string(w.key)}, plan)
		}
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

	shape *shape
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
	b := &binder{strict: forWrite}
	q, err := b.query(query)
	if err != nil {
		return Bound{}, err
	}
	result := Bound{q.node, b.on(q).exprs(numbered), w.values, q.shape}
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
	row, whole := rowmap.NewRow()
	plan := &Plan{Row: row}
	switch {
	case r.Mode == Count:
		if plan.Statement, err = target.Count(q.Node); err == nil {
			whole.Add(plan.Columns[0], rowmap.FieldOf(r.Type, 0))
		}
		return plan, err
	case r.Mode == Any:
		plan.Statement, err = target.Any(q.Node)
		return plan, err
	case r.Mode == Column:
		err = q.column(r.Type, whole)
	case rowmap.IsRecord(r.Type):
		plan.Row = rowmap.RecordRow(q.Node.Heading.Visible())
	default:
		err = q.shape.lay(q.Node.Heading.Find, r.Type, 0, whole)
	}
	if err != nil {
		return nil, err
	}
	atMost := 0
	if r.Mode == AtMost2 {
		atMost = 2
	}
	plan.Statement, err = target.Select(q.Node, plan.Row.Columns, atMost)
	return plan, err
}

// column narrows the query to its one expression.
func (q *Bound) column(t reflect.Type, whole rowmap.Part) (err error) {
	e, field := q.Exprs[0], rowmap.FieldOf(t, 0)
	if field.Scalar == rowmap.None {
		return errForeignRow
	}
	if e.Op != expr.OpColumn {
		const name = "~value"
		if q.Node, err = algebra.Project(q.Node, []algebra.Item{{Kind: algebra.Compute, Name: name, Expr: e}}); err != nil {
			return err
		}
		e = q.Node.Heading.Column(name)
	}
	whole.Add(q.Node.Heading[q.Node.Heading.Index(e.Name)], field)
	return nil
}

type planKey struct {
	db   engine.PlanKey
	row  reflect.Type
	mode Mode
	key  string
}

// planCache keeps two generations of plans. A plan that is used moves to the new one, and the rest age out.
type planCache struct {
	mu       sync.RWMutex
	new, old map[planKey]*Plan
	size     int // of the new generation, in bytes of SQL and keys
}

var plans planCache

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
