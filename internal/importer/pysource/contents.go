package pysource

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/runtime/blob"
)

// Rows returns the contents of t, or says why they cannot be read. It needs
// the resolved table, because Python packs a value as its attribute's type demands.
// There is a warning for each value that the server would round or trim.
func (t *Table) Rows(resolved *model.Table) (rows []definition.DraftRow, warnings diag.List, why *diag.Diagnostic) {
	t.class.scope.module.project.work = 0
	x := t.class.setting("contents")
	if x == nil || isNone(x) {
		return nil, nil, nil
	}
	r := rowReader{scope: t.class.scope, table: resolved}
	all, ok := x.(*sequence)
	if !ok {
		r.refuse(x, t.class.at())
	}
	for i := 0; r.why == nil && i < len(all.items); i++ {
		rows = append(rows, r.row(all.items[i], all.at))
	}
	if r.why != nil {
		return nil, nil, &diag.Diagnostic{Pos: r.why.at.pos(), Message: "they are not literal rows: found " + r.why.what}
	}
	return rows, r.warnings, nil
}

// rowReader keeps the first reason why a value cannot be read.
type rowReader struct {
	scope    *scope
	table    *model.Table
	why      *unknown
	warnings diag.List
}

func (r *rowReader) refuse(x object, at place) {
	if r.why == nil {
		r.why = new(unreadable(x, placeOf(x, at)))
	}
}

func (r *rowReader) row(x object, at place) definition.DraftRow {
	at = placeOf(x, at)
	row := definition.DraftRow{Pos: at.pos()}
	add := func(name string, a *model.Attribute, x object) {
		pos := placeOf(x, at).pos()
		row.Cells = append(row.Cells, definition.DraftCell{Name: name, NamePos: pos, Value: r.cell(a, x, at), Pos: pos})
	}
	switch x := x.(type) {
	case *sequence:
		for i, item := range x.items {
			add("", r.table.Attributes[min(i, len(r.table.Attributes)-1)], item)
		}
	case *mapping:
		for _, key := range x.keys {
			add(key, r.table.Attribute(key), x.values[key])
		}
	case text, scalar:
		r.refuse(unknown{at, "a row that is neither a tuple nor a dict"}, at)
	default:
		r.refuse(x, at)
	}
	return row
}

// cell gives NULL, which stands for the default, where DataJoint does.
func (r *rowReader) cell(a *model.Attribute, x object, at place) value.Value {
	switch {
	case !r.spend(x, at) || a == nil || isNone(x) || a.Type.Kind.Numeric() && same(x, text{{}}):
		return value.Value{}
	case a.Type.Packed:
		return r.pack(x, at)
	case strings.ContainsAny(a.Type.Declared, "<@") || a.Type.Declared == "attach": // Python would store a file, or run a codec
		r.refuse(unknown{placeOf(x, at), "a value of the type " + a.Type.String()}, at)
	case a.Type.Kind == value.JSON:
		var b strings.Builder
		r.json(&b, x, at, 0)
		return value.OfJSON(b.String())
	}
	switch x := x.(type) {
	case scalar:
		return r.stored(a, x.Value, x.at)
	case text:
		return r.stored(a, value.OfString(enumMember(a.Type, x.String())), x[0].at)
	}
	r.refuse(x, at)
	return value.Value{}
}

func (r *rowReader) stored(a *model.Attribute, v value.Value, at place) value.Value {
	stored, changed := asStored(a.Type, v)
	if changed {
		r.warnings.Warnf(at.pos(), "%s does not fit %s, which is %s; it is read as %s, as MySQL stores it", v.Show(), a.Name, a.Type, stored.Show())
	}
	return stored
}

// enumMember gives an enum's own spelling of a member, since MySQL takes it in any case.
func enumMember(t model.Type, written string) string {
	i := slices.IndexFunc(t.Members, func(m string) bool { return strings.EqualFold(m, written) })
	if i < 0 || slices.Contains(t.Members, written) {
		return written
	}
	return t.Members[i]
}

// spend counts a value each time that it is used, since a few names can stand for a huge one.
func (r *rowReader) spend(x object, at place) bool {
	t, _ := x.(text)
	if !r.scope.spend(1 + t.size()/8) {
		r.refuse(unknown{at, tooLarge}, at)
	}
	return r.why == nil
}

func (r *rowReader) pack(x object, at place) value.Value {
	if v := r.blob(x, at, 0); r.why == nil {
		if packed, err := blob.Encode(v); err == nil {
			return value.OfBytes(string(packed))
		}
	}
	r.refuse(unknown{at, "a value that no blob holds"}, at)
	return value.Value{}
}

func (r *rowReader) blob(x object, at place, depth int) blob.Value {
	if !r.spend(x, at) || depth > blob.MaxDepth {
		r.refuse(unknown{at, tooLarge}, at)
		return blob.None{}
	}
	switch x := x.(type) {
	case text:
		return blob.String(x.String())
	case scalar:
		if packed := scalarBlob(x.Value); packed != nil {
			return packed
		}
	case *sequence:
		items := make([]blob.Value, len(x.items))
		for i, item := range x.items {
			items[i] = r.blob(item, x.at, depth+1)
		}
		switch x.kind {
		case list:
			return blob.List(items)
		case tuple:
			return blob.Tuple(items)
		case iterable: // which no blob holds
		}
	case *mapping:
		entries := make(blob.Dict, len(x.keys))
		for i, key := range x.keys {
			entries[i] = blob.Entry{Key: blob.String(key), Value: r.blob(x.values[key], x.at, depth+1)}
		}
		return entries
	}
	r.refuse(x, at)
	return blob.None{}
}

func scalarBlob(v value.Value) blob.Value {
	switch v.Kind() {
	case value.Null:
		return blob.None{}
	case value.Bool:
		return blob.Bool(v.Bool())
	case value.Float:
		return blob.Float(v.Float())
	case value.Bytes:
		return blob.Bytes(v.Raw())
	case value.Int:
		if n, fits := v.Int(); fits {
			return blob.Int(n)
		}
	default:
	}
	return nil
}

func (r *rowReader) json(b *strings.Builder, x object, at place, depth int) {
	if !r.spend(x, at) || depth > diag.MaxNesting {
		r.refuse(unknown{at, tooLarge}, at)
		return
	}
	switch x := x.(type) {
	case text:
		b.Write(jsonString(x.String()))
	case scalar:
		switch kind := x.Kind(); kind {
		case value.Null:
			b.WriteString("null")
		case value.Bool, value.Int, value.Float:
			b.WriteString(x.String())
			if kind == value.Float && !strings.ContainsAny(x.String(), ".eE") {
				b.WriteString(".0") // so that Python reads a float again
			}
		default:
			r.refuse(x, at)
		}
	case *sequence:
		b.WriteByte('[')
		for i, item := range x.items {
			b.WriteString(", "[:2*min(i, 1)])
			r.json(b, item, x.at, depth+1)
		}
		b.WriteByte(']')
	case *mapping:
		b.WriteByte('{')
		for i, key := range x.keys {
			b.WriteString(", "[:2*min(i, 1)] + string(jsonString(key)) + ": ")
			r.json(b, x.values[key], x.at, depth+1)
		}
		b.WriteByte('}')
	default:
		r.refuse(x, at)
	}
}

func jsonString(s string) []byte {
	quoted, _ := json.Marshal(s) // a string always can be
	return quoted
}
