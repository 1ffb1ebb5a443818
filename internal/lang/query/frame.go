package query

import (
	"slices"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/lang/python"
)

// This file reads the calls that stand for a mapping or a collection, and gives the literal that each one means.

var frameNames = []string{"DataFrame", "pd.DataFrame", "pandas.DataFrame"}

// spelledOut returns the literal for a call of dict, set, list, tuple or DataFrame. It returns any other node as it is.
func (r *reader) spelledOut(n python.Node) (python.Node, error) {
	call, ok := python.Unparen(n).(*python.Call)
	if !ok {
		return n, nil
	}
	switch name := dotted(call.Func); {
	case name == "dict":
		return dictOf(call)
	case name == "set", name == "list", name == "tuple":
		return listOf(name, call)
	case slices.Contains(frameNames, name) && r.catalog.entries[name] == nil:
		return r.frameRows(call)
	}
	return n, nil
}

// dictOf reads dict(a=1) and dict({'a': 1}, b=2).
func dictOf(call *python.Call) (*python.Dict, error) {
	d := &python.Dict{Span: call.Span}
	for i, arg := range call.Args {
		base, ok := python.Unparen(arg).(*python.Dict)
		if !ok || i > 0 {
			return nil, expected("keywords, as in dict(a=1), after at most one mapping", arg)
		}
		d.Entries = slices.Clone(base.Entries)
	}
	for _, k := range call.Keywords {
		key := &python.String{Span: k.Name.Span, Value: k.Name.ID}
		d.Entries = append(d.Entries, python.Entry{Key: key, Value: k.Value})
	}
	return d, nil
}

// listOf reads set() and set([c1, c2]), and the same with list or tuple.
func listOf(name string, call *python.Call) (*python.List, error) {
	args, err := bind(name, call, 0, "iterable")
	if err != nil || args[0] == nil {
		return &python.List{Span: call.Span}, err
	}
	items, ok := collection(args[0])
	if !ok {
		return nil, expected("a list of conditions", args[0])
	}
	return &python.List{Span: call.Span, Items: items}, nil
}

// frameRows reads a DataFrame as a list with a mapping for each row. Its data is such a list, or a mapping of columns.
func (r *reader) frameRows(call *python.Call) (*python.List, error) {
	args, err := bind("DataFrame", call, 0, "data")
	if err != nil || args[0] == nil {
		return &python.List{Span: call.Span}, err
	}
	data, err := r.spelledOut(args[0])
	if err != nil {
		return nil, err
	}
	if columns, ok := python.Unparen(data).(*python.Dict); ok {
		return transposed(columns)
	}
	rows, ok := collection(data)
	if !ok {
		return nil, expected("a mapping of columns, as in {'a': [1, 2]}, or a list of mappings", data)
	}
	for _, row := range rows {
		spelled, err := r.spelledOut(row)
		if err != nil {
			return nil, err
		}
		if _, ok := python.Unparen(spelled).(*python.Dict); !ok {
			return nil, expected("a mapping for each row", row)
		}
	}
	return &python.List{Span: call.Span, Items: rows}, nil
}

// mostCells bounds a DataFrame, in which a single value is repeated for every row.
const mostCells = 1 << 20

// transposed turns columns into rows. As in pandas, a single value stands for a column that repeats it.
func transposed(columns *python.Dict) (*python.List, error) {
	height := -1
	cells := make([][]python.Node, len(columns.Entries))
	for i, column := range columns.Entries {
		items, isList := collection(column.Value)
		_, unordered := python.Unparen(column.Value).(*python.Set)
		switch {
		case unordered:
			return nil, expected("a list, since the values of a column have an order", column.Value)
		case !isList:
		case height >= 0 && len(items) != height:
			return nil, diag.Faultf(column.Value.Pos(), "this column has %d values, but the one before it has %d", len(items), height)
		default:
			height, cells[i] = len(items), items
		}
	}
	if height < 0 && len(cells) > 0 {
		return nil, expected("a list of values for a column", columns.Entries[0].Value)
	}
	if height*len(cells) > mostCells {
		return nil, diag.Faultf(columns.Pos(), "the DataFrame has more than the limit of %d cells", mostCells)
	}
	rows := &python.List{Span: columns.Span}
	for r := range height {
		row := &python.Dict{Span: columns.Span, Entries: slices.Clone(columns.Entries)}
		for i := range cells {
			if cells[i] != nil {
				row.Entries[i].Value = cells[i][r]
			}
		}
		rows.Items = append(rows.Items, row)
	}
	return rows, nil
}
