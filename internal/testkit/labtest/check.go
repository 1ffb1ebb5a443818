package labtest

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/query/algebra"
)

// Conform runs the whole conformance suite.
func (l *Lab) Conform(t *testing.T) {
	for _, c := range Cases(t) {
		if err := l.check(t, c); err != nil {
			t.Errorf("[%s] %s\n%v", c.Group, c.Query, err)
		}
	}
}

func (l *Lab) check(t *testing.T, c Case) error {
	q, err := l.Catalog.Parse(c.Query, query.Options{})
	switch {
	case c.Refused != "" && (err == nil || !strings.Contains(err.Error(), c.Refused)):
		return fmt.Errorf("want an error that names %q, got: %w", c.Refused, err)
	case c.Refused != "":
		return nil
	case err != nil:
		return err
	}
	arrange := func(names []string) []string {
		if c.Group == "join" {
			return names
		}
		return slices.Sorted(slices.Values(names))
	}
	h := q.Heading
	if !slices.Equal(arrange(h.Names()), arrange(c.Attributes)) || !slices.Equal(arrange(h.Key().Names()), arrange(c.Key)) {
		return fmt.Errorf("heading %v with key %v, want %v with key %v", h.Names(), h.Key().Names(), c.Attributes, c.Key)
	}
	got, err := l.Values(t, q)
	if err != nil {
		return err
	}
	want, err := c.values(h)
	if err == nil {
		err = SameRows(h, got, want, c.Ordered)
	}
	if n, countErr := l.Count(t, q); err == nil && n != int64(len(want)) {
		err = fmt.Errorf("a count of %d, want %d: %w", n, len(want), countErr)
	}
	return err
}

// values reads the right answer in the order and the kinds of a heading.
func (c Case) values(h algebra.Heading) ([][]value.Value, error) {
	var rows [][]value.Value
	for _, cells := range c.Rows {
		row := make([]value.Value, len(h))
		for i, cell := range cells {
			text, at := string(cell), h.Index(c.Attributes[i])
			if text == "null" {
				continue
			}
			if text[0] == '"' {
				if err := json.Unmarshal(cell, &text); err != nil {
					return nil, err
				}
			}
			var err error
			if row[at], err = value.Parse(h[at].Type.Kind, text); err != nil {
				return nil, err
			}
		}
		rows = append(rows, row)
	}
	return rows, nil
}

// SameRows says how two results differ. Floats may differ in their last digits, and nothing else may.
func SameRows(h algebra.Heading, got, want [][]value.Value, ordered bool) error {
	if len(got) != len(want) {
		return fmt.Errorf("%d rows, want %d:\n%v\nwant\n%v", len(got), len(want), got, want)
	}
	if !ordered {
		got, want = sortedByKey(got), sortedByKey(want)
	}
	for i := range got {
		for j, a := range h {
			if g, w := got[i][j], want[i][j]; !same(g, w) || g.IsNull() && !a.Nullable {
				return fmt.Errorf("%s (%s, nullable %t) differs in the row %v, want %v", a.Name, a.Type, a.Nullable, got[i], want[i])
			}
		}
	}
	return nil
}

func same(a, b value.Value) bool {
	if a.Kind() == value.Float && b.Kind() == value.Float {
		return math.Abs(a.Float()-b.Float()) <= 1e-9*max(1, math.Abs(b.Float()))
	}
	return a == b
}

// sortedByKey relies on the key coming first, so that rounding in later floats cannot change the order.
func sortedByKey(rows [][]value.Value) [][]value.Value {
	text := func(v value.Value) string {
		if v.Kind() == value.Float {
			return fmt.Sprintf("%.7e", v.Float()+0)
		}
		return v.Show()
	}
	return slices.SortedStableFunc(slices.Values(rows), func(a, b []value.Value) int {
		return slices.CompareFunc(a, b, func(x, y value.Value) int { return cmp.Compare(text(x), text(y)) })
	})
}
