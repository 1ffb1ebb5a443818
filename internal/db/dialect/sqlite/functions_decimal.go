package sqlite

import (
	"database/sql/driver"
	"errors"
	"math/big"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

const decimalCollation = "dj_decimal"

// exact is enough decimals for the product of any two decimals.
const exact = 2 * model.MaxScale

func registerDecimals() {
	operator("dj_add", func(x, y *big.Rat) *big.Rat { return x.Add(x, y) })
	operator("dj_sub", func(x, y *big.Rat) *big.Rat { return x.Sub(x, y) })
	operator("dj_mul", func(x, y *big.Rat) *big.Rat { return x.Mul(x, y) })
	operator("dj_mod", remainder)
	scalar("dj_div", 3, func(a arguments) (driver.Value, error) {
		x, y, err := a.rats()
		if err != nil || y.Sign() == 0 {
			return nil, err
		}
		return value.RoundRat(x.Quo(x, y), int(a.int(2))).String(), nil
	})
	scalar("dj_round", 2, func(a arguments) (driver.Value, error) {
		d, err := a.decimal(0)
		return value.RoundRat(d.Rat(), int(a.int(1))).String(), err
	})
	scalar("dj_floor", 1, func(a arguments) (driver.Value, error) {
		d, err := a.decimal(0)
		r := d.Rat()
		return new(big.Int).Div(r.Num(), r.Denom()).String(), err
	})
	scalar("dj_fixed", 2, func(a arguments) (driver.Value, error) {
		d, err := a.decimal(0)
		return value.Fixed(d, int(a.int(1))), err
	})
}

func (a arguments) decimal(i int) (value.Decimal, error) { return value.ParseDecimal(a.text(i)) }

func (a arguments) rats() (x, y *big.Rat, err error) {
	first, err1 := a.decimal(0)
	second, err2 := a.decimal(1)
	return first.Rat(), second.Rat(), errors.Join(err1, err2)
}

// operator registers exact arithmetic on two decimals. A nil result is NULL.
func operator(name string, f func(x, y *big.Rat) *big.Rat) {
	scalar(name, 2, func(a arguments) (driver.Value, error) {
		x, y, err := a.rats()
		if err != nil {
			return nil, err
		}
		if r := f(x, y); r != nil {
			return value.RoundRat(r, exact).String(), nil
		}
		return nil, nil
	})
}

func remainder(x, y *big.Rat) *big.Rat {
	if y.Sign() == 0 {
		return nil
	}
	q := new(big.Rat).Quo(x, y)
	q.SetInt(new(big.Int).Quo(q.Num(), q.Denom()))
	return x.Sub(x, q.Mul(q, y))
}
