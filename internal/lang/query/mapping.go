package query

import (
	"encoding/json"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/lang/python"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

// mapping is the condition that each key which is an attribute has its value.
func (r *reader) mapping(h algebra.Heading, d *python.Dict) (*expr.Expr, error) {
	var terms []*expr.Expr
	given := map[string]bool{}
	for _, entry := range d.Entries {
		key, err := newKey(entry, given)
		if err != nil {
			return nil, err
		}
		v, err := r.mappingValue(h, key.Value, entry.Value)
		if err != nil {
			return nil, err
		}
		switch term := algebra.MappingTerm(h, key.Value, v); {
		case term == nil && r.Strict:
			return nil, diag.At(key.From, algebra.IgnoredKey(h, key.Value))
		case term == nil:
			r.warnOfKey(h, key)
		case term.Err != nil:
			return nil, diag.At(entry.Value.Pos(), term.Err)
		default:
			terms = append(terms, term)
		}
	}
	return expr.And(terms...), nil
}

// newKey refuses a key that is given twice, where Python would drop the first value in silence.
func newKey(entry python.Entry, given map[string]bool) (*python.String, error) {
	key, err := text(entry.Key, "a key in quotes")
	if err != nil {
		return nil, err
	}
	if given[key.Value] {
		return nil, diag.Faultf(key.From, "the key %s is given twice; for either value, write a list of mappings", diag.Quote(key.Value))
	}
	given[key.Value] = true
	return key, nil
}

func (r *reader) warnOfKey(h algebra.Heading, key *python.String) {
	name := algebra.MappingAttribute(key.Value)
	if !r.warns() || r.catalog.attributes[name] || r.warned[name] {
		return
	}
	if r.warned == nil {
		r.warned = map[string]bool{}
	}
	r.warned[name] = true
	who := "no table has an"
	if r.confined {
		who = "the query has no"
	}
	r.warnf(key.From, "%s attribute %s, so the mapping ignores it%s", who, diag.Quote(name), diag.Suggest(name, h.Visible().Names()))
}

// mappingValue reads a scalar, or a dict or list as a JSON document.
func (r *reader) mappingValue(h algebra.Heading, key string, n python.Node) (*expr.Expr, error) {
	switch python.Unparen(n).(type) {
	case *python.Dict, *python.List, *python.Tuple:
	default:
		return r.scalar(n)
	}
	if i := h.Index(algebra.MappingAttribute(key)); i >= 0 && h[i].Type.Kind != value.JSON {
		return nil, diag.Faultf(n.Pos(), "%s is compared with one value, not %s; for any of several, write a list of mappings, or IN in a string", h[i].Name, python.Describe(n))
	}
	var b strings.Builder
	err := writeJSON(&b, n)
	return expr.Literal(value.OfJSON(b.String())), err
}

func writeJSON(b *strings.Builder, n python.Node) error {
	switch n := python.Unparen(n).(type) {
	case *python.Dict:
		return writeObject(b, n)
	case *python.List, *python.Tuple:
		items, _ := collection(n)
		b.WriteByte('[')
		for i, item := range items {
			if i > 0 {
				b.WriteByte(',')
			}
			if err := writeJSON(b, item); err != nil {
				return err
			}
		}
		b.WriteByte(']')
		return nil
	}
	e, err := literal(n)
	if err != nil {
		return err
	}
	switch e.Value.Kind() {
	case value.Bytes:
		return expected("a value that JSON can hold", n)
	case value.String:
		quoted, _ := json.Marshal(e.Value.Raw()) // a string always marshals
		b.Write(quoted)
	default:
		b.WriteString(strings.ToLower(e.Value.String()))
	}
	return nil
}

func writeObject(b *strings.Builder, d *python.Dict) error {
	given := map[string]bool{}
	b.WriteByte('{')
	for i, entry := range d.Entries {
		if i > 0 {
			b.WriteByte(',')
		}
		key, err := newKey(entry, given)
		if err != nil {
			return err
		}
		if err := writeJSON(b, key); err != nil {
			return err
		}
		b.WriteByte(':')
		if err := writeJSON(b, entry.Value); err != nil {
			return err
		}
	}
	b.WriteByte('}')
	return nil
}
