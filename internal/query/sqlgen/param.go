package sqlgen

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// Values fill the slots of a statement's parameters and lists. Each has slots of its own, from 0.
type Values struct {
	Scalars []value.Value
	Lists   [][]value.Value // each row after row
}

// param is one placeholder.
type param struct {
	name    string
	typ     model.Type
	literal value.Value // NULL where the value comes from a slot or a list
	slot    int
	count   bool       // a number of rows
	pattern bool       // of LIKE
	list    *expr.List // the list of which this is the cell at index
	index   int
	against *model.Attribute // the stored column that a string is tested against, if that is known
	packed  *expr.Expr       // the In whose whole list this is
}

func (p *param) argument(d Dialect, values Values) (any, error) {
	v := p.literal
	switch {
	case p.packed != nil:
		return pack(p.packed, cells(p.packed.List, values))
	case p.list != nil:
		all, width := cells(p.list, values), len(p.list.Types)
		v = all[min(p.index, len(all)-width+p.index%width)]
	case v.IsNull():
		v = values.Scalars[p.slot]
	}
	v, err := convert(&p.typ, v)
	if err != nil {
		return nil, err
	}
	if n, _ := v.Int(); p.count && n < 0 {
		return nil, fmt.Errorf("%s is not a number of rows", v)
	}
	if p.pattern {
		v = value.OfString(expr.ClosePattern(v.Raw()))
	}
	return d.Encode(v), nil
}

func cells(list *expr.List, values Values) []value.Value {
	if list.Values != nil {
		return list.Values
	}
	return values.Lists[list.Slot]
}

func convert(t *model.Type, v value.Value) (value.Value, error) {
	if v.Kind() == value.Int && t.Kind == value.Int {
		return v, nil
	}
	v, err := t.Convert(v)
	switch {
	case err != nil:
		return v, err
	case v.IsNull():
		return v, errors.New("NULL is not a value to compare with")
	case t.Kind == value.Dec:
		// MySQL would clamp or round it to the type of the parameter.
		return model.Decimal(t.Scale).Fit(v)
	}
	return v, nil
}

// pack writes a list as Dialect.Unpack reads it.
func pack(in *expr.Expr, all []value.Value) (string, error) {
	types := in.List.Types
	out := append(make([]byte, 0, 8*len(all)), '[')
	for ; len(all) > 0; all = all[len(types):] {
		start, possible := len(out), true
		out = append(out, '[')
		for i := range types {
			v, err := convert(&types[i], all[i])
			if err != nil {
				return "", err
			}
			possible = possible && canEqual(in.Args[i].Type, v)
			out = append(appendCell(out, types[i], v), ',')
		}
		out = append(out[:len(out)-1], "],"...)
		if !possible {
			out = out[:start]
		}
	}
	if len(out) > 1 {
		out = out[:len(out)-1]
	}
	return string(append(out, ']')), nil
}

// canEqual is false for a value that matches nothing of a type, and that a server might cut to one that does.
func canEqual(t model.Type, v value.Value) bool {
	switch v.Kind() {
	case value.String:
		return t.Size == 0 || utf8.RuneCountInString(v.Raw()) <= t.Size
	case value.Bytes:
		return t.Size == 0 || len(v.Raw()) <= t.Size
	case value.Int:
		_, unsigned := v.Uint()
		return unsigned || !t.Unsigned
	default:
		return true
	}
}

func appendCell(out []byte, t model.Type, v value.Value) []byte {
	switch {
	case t.Kind == value.Bool:
		v, _ = v.To(value.Int)
		return append(out, v.String()...)
	case t.Kind == value.Int && !t.IsUint64():
		return append(out, v.String()...)
	case t.Kind == value.Bytes || t.Kind == value.UUID:
		return append(hex.AppendEncode(append(out, '"'), []byte(v.Raw())), '"')
	}
	quoted, _ := json.Marshal(v.String()) // a string always marshals
	return append(out, quoted...)
}
