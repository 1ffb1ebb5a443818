package sqlite

import (
	"database/sql/driver"
	"errors"
	"math/big"
	"strings"

	modernc "modernc.org/sqlite"

	"github.com/djgen/djgen/internal/base/value"
)

func registerAggregates() {
	aggregate("dj_sum", 1, func() accumulator { return &decimalSum{} })
	aggregate("dj_variance", 2, func() accumulator { return &variance{} })
	aggregate("dj_concat_distinct", 2, func() accumulator { return &distinctConcat{seen: map[string]bool{}} })
}

// accumulator sums up the rows of a group whose first argument is not NULL.
type accumulator interface {
	add(arguments) error
	result() driver.Value
}

func aggregate(name string, n int32, start func() accumulator) {
	modernc.MustRegisterFunction(name, &modernc.FunctionImpl{
		NArgs:         n,
		Deterministic: true,
		MakeAggregate: func(modernc.FunctionContext) (modernc.AggregateFunction, error) {
			return &group{accumulator: start()}, nil
		},
	})
}

// group fits an accumulator to the driver. It is NULL without any value.
type group struct {
	accumulator
	started bool
}

func (g *group) Step(_ *modernc.FunctionContext, args []driver.Value) error {
	if args[0] == nil {
		return nil
	}
	g.started = true
	return g.add(args)
}

func (g *group) WindowValue(*modernc.FunctionContext) (driver.Value, error) {
	if !g.started {
		return nil, nil
	}
	return g.result(), nil
}

func (*group) WindowInverse(*modernc.FunctionContext, []driver.Value) error {
	return errors.ErrUnsupported
}

func (*group) Final(*modernc.FunctionContext) {}

type decimalSum struct{ total big.Rat }

func (s *decimalSum) add(a arguments) error {
	d, err := a.decimal(0)
	s.total.Add(&s.total, d.Rat())
	return err
}

func (s *decimalSum) result() driver.Value { return value.RoundRat(&s.total, exact).String() }

// variance uses Welford's method, which keeps its digits when the mean is large.
type variance struct{ n, mean, squares, lost float64 }

func (v *variance) add(a arguments) error {
	x := a.float(0)
	v.n++
	delta := x - v.mean
	v.mean += delta / v.n
	v.squares += delta * (x - v.mean)
	v.lost = a.float(1) // degrees of freedom: 1 for a sample
	return checkFinite(v.squares)
}

func (v *variance) result() driver.Value {
	if v.n <= v.lost {
		return nil
	}
	return v.squares / (v.n - v.lost)
}

type distinctConcat struct {
	seen map[string]bool
	text strings.Builder
}

func (c *distinctConcat) add(a arguments) error {
	if s := a.text(0); !c.seen[s] {
		if len(c.seen) > 0 {
			c.text.WriteString(a.text(1))
		}
		c.seen[s] = true
		c.text.WriteString(s)
	}
	return nil
}

func (c *distinctConcat) result() driver.Value { return c.text.String() }
