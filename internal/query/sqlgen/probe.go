package sqlgen

import (
	"iter"

	"github.com/djgen/djgen/internal/base/value"
)

// testedAgainst notes in a string constant the stored column that it is tested against for equality or as a pattern.
// It returns a copy, since a constant may meet several columns.
func (c *compiler) testedAgainst(constant, column *frag) *frag {
	if column.source == nil {
		return constant
	}
	if constant.typed != nil && constant.typed.param.typ.Kind == value.String {
		_, template := c.Dialect.Listed(constant.typed.param.typ)
		return fill(template, c.testedAgainst(constant.typed, column))
	}
	if constant.param == nil || constant.param.typ.Kind != value.String {
		return constant
	}
	p := *constant.param
	p.against = column.source
	return &frag{param: &p}
}

// Probes yields the place in args of each string beyond ASCII that is tested against a stored column,
// with a statement that makes only that test, takes only that argument, and reads no row.
func (s *Statement) Probes(args []any) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		d := s.target.Dialect
		for i, p := range s.params {
			text, _ := args[i].(string)
			if p.against == nil || !value.OfString(text).BeyondASCII() {
				continue
			}
			table := d.Table(s.target.Database(p.against.Table), p.against.Table.StoredName())
			if !yield(i, "SELECT 1 FROM "+table+" WHERE "+d.Quote(p.against.Name)+" = "+d.Placeholder(1)+" LIMIT 0") {
				return
			}
		}
	}
}
