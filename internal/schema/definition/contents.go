package definition

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// contents fits each row of the draft to the table.
func (r *resolver) contents() {
	type placed struct {
		row map[string]value.Value
		pos diag.Pos
	}
	byKey := map[string]placed{}
	for _, written := range r.draft.Contents {
		row, ok := r.row(written)
		if !ok {
			continue
		}
		key := r.keyOf(row)
		if first, repeated := byKey[key]; repeated {
			r.repeated(written.Pos, maps.Equal(first.row, row), "this row has a duplicate key"+firstAt(first.pos))
			continue
		}
		byKey[key] = placed{row, written.Pos}
		r.table.Contents = append(r.table.Contents, row)
	}
	if len(byKey) > 0 {
		r.checkRepeatable()
	}
}

// checkRepeatable warns of rows that each declaration would insert again.
func (r *resolver) checkRepeatable() {
	for _, a := range r.table.Key() {
		for _, row := range r.table.Contents {
			if _, given := row[a.Name]; !given && (a.AutoIncrement || a.DefaultNow) {
				r.faults.Warnf(r.draft.Contents[0].Pos, "contents without %s cannot be told from the rows already there", diag.Quote(a.Name))
				return
			}
		}
	}
}

// keyOf returns a text that is equal for rows with equal keys.
func (r *resolver) keyOf(row map[string]value.Value) string {
	var b strings.Builder
	for _, a := range r.table.Key() {
		v, given := row[a.Name]
		if !given {
			v = a.Default
		}
		if v.IsNull() { // the server makes a new key for each row
			return strconv.Itoa(len(r.table.Contents))
		}
		b.WriteString(strconv.Quote(v.String()))
	}
	return b.String()
}

func (r *resolver) row(written DraftRow) (row map[string]value.Value, ok bool) {
	attributes := r.table.Attributes
	named := len(written.Cells) == 0 || written.Cells[0].Name != ""
	if !named && r.lost {
		return nil, false
	}
	if !named && len(written.Cells) != len(attributes) {
		r.faults.Errorf(written.Pos, "%s needs %d values in a row (%s), and this one has %d",
			r.table.Name, len(attributes), strings.Join(model.Names(attributes), ", "), len(written.Cells))
		return nil, false
	}
	row, ok = map[string]value.Value{}, !r.lost
	given, misspelt := map[*model.Attribute]bool{}, false
	for i, cell := range written.Cells {
		var a *model.Attribute
		if named {
			a = r.find(cell.Name, func() diag.Pos { return cmp.Or(cell.NamePos, cell.Pos) })
		} else {
			a = attributes[i]
		}
		given[a], misspelt = true, misspelt || a == nil
		ok = a != nil && r.cell(row, a, cell) && ok
	}
	for _, a := range attributes {
		if !given[a] && !a.HasDefault() && !misspelt {
			r.faults.Errorf(written.Pos, "this row lacks %s, which has no default", diag.Quote(a.Name))
			ok = false
		}
	}
	return row, ok
}

// cell puts one value in a row, if it fits.
func (r *resolver) cell(row map[string]value.Value, a *model.Attribute, cell DraftCell) bool {
	v := cell.Value
	var err error
	switch {
	case a.Type.Kind == value.Null:
		return false
	case v.IsNull() && a.HasDefault():
		return true
	case v.IsNull():
		err = errors.New("it is not nullable, and has no default")
	case a.Type.Packed && v.Kind() != value.Bytes:
		err = fmt.Errorf("%s takes the bytes of a DataJoint blob", a.Type)
	case a.Type.Kind == value.String && v.Kind().Numeric():
		v, err = fit(a.Type, value.OfString(v.String()))
	default:
		v, err = fit(a.Type, v)
	}
	if err != nil {
		r.report(cell.Pos, fmt.Errorf("bad value for %s: %w", diag.Quote(a.Name), err))
		return false
	}
	row[a.Name] = v
	return true
}

// fit is Type.Fit, but makes 0 of -0, which SQL takes for the same number.
func fit(t model.Type, v value.Value) (value.Value, error) {
	if _, err := v.To(value.Int); t.Kind == value.Bool && err == nil {
		if _, err := v.To(value.Bool); err != nil {
			return v, fmt.Errorf("%w; for small numbers, write the type int8", err)
		}
	}
	v, err := t.Fit(v)
	if v.Kind() == value.Float && v.Float() == 0 {
		v = value.OfFloat(0)
	}
	return v, err
}
