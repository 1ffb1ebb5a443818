package raw

import (
	"cmp"
	"database/sql"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/typed"
)

// field is the place of one column in a row. A row that is a single value has one, without a name.
type field struct {
	rowmap.Field
	goName  string
	scanner reflect.Type // set where the field is a sql.Scanner of the application's
}

// fieldOf reports false for a type that holds no single value.
func fieldOf(t reflect.Type, offset uintptr) (field, bool) {
	if convertsItself(reflect.PointerTo(t), reflect.TypeFor[sql.Scanner]()) {
		return field{Field: rowmap.Field{Offset: offset}, scanner: t}, true
	}
	f := rowmap.FieldOf(t, offset)
	return field{Field: f}, f.Scalar != rowmap.None
}

func fieldsOf(t reflect.Type) ([]field, error) {
	if f, single := fieldOf(t, 0); single {
		return []field{f}, nil
	}
	if t.Kind() != reflect.Struct || rowmap.IsRecord(t) {
		return nil, fmt.Errorf("a row of raw SQL is a struct or a single value, not a %s", t)
	}
	return appendFields(nil, t, 0)
}

// appendFields adds the exported fields of a struct, and those of the structs that it embeds.
func appendFields(fields []field, t reflect.Type, offset uintptr) (_ []field, err error) {
	for declared := range t.Fields() {
		f, single := fieldOf(declared.Type, offset+declared.Offset)
		f.goName, f.Name = declared.Name, typed.FieldName(declared.Name, rowmap.TagName(declared))
		switch {
		case !single && declared.Anonymous && declared.Type.Kind() == reflect.Struct:
			fields, err = appendFields(fields, declared.Type, offset+declared.Offset)
			if err != nil {
				return nil, err
			}
		case !declared.IsExported():
		case !single:
			return nil, fmt.Errorf("the field %s of %s cannot hold a column: for one that can be NULL, use dj.Null", declared.Name, t)
		case slices.ContainsFunc(fields, func(other field) bool { return other.Name == f.Name }):
			return nil, fmt.Errorf("two fields of %s stand for the column %s", t, f.Name)
		default:
			fields = append(fields, f)
		}
	}
	return fields, nil
}

// match returns the field of each column. Each field must have exactly one.
func match(columns []string, fields []field) ([]field, error) {
	if len(fields) == 1 && fields[0].Name == "" {
		if len(columns) != 1 {
			return nil, fmt.Errorf("the result has %d columns, but the row is a single value", len(columns))
		}
		return fields, nil
	}
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.Name
	}
	matched := make([]field, len(columns))
	for i, column := range columns {
		place := slices.Index(names, column)
		switch {
		case place < 0:
			hint := cmp.Or(diag.Suggest(column, names), "; its fields take "+strings.Join(names, ", ")+", so name the column with AS")
			return nil, fmt.Errorf("the row has no field for the column %s%s", diag.Quote(column), hint)
		case slices.Contains(columns[:i], column):
			return nil, fmt.Errorf("the result has two columns called %s", diag.Quote(column))
		}
		matched[i] = fields[place]
	}
	for _, f := range fields {
		if !slices.Contains(columns, f.Name) {
			return nil, fmt.Errorf("the result has no column %s for the field %s", diag.Quote(f.Name), f.goName)
		}
	}
	return matched, nil
}

func scan(rows *engine.Rows, fields []field, wallTimes bool, next func() memory.Addr) error {
	columns, err := rows.Columns()
	if err != nil {
		return err
	}
	fields, err = match(columns, fields)
	if err != nil {
		return fmt.Errorf("%w: %w", engine.ErrInvalidValue, err)
	}
	cells, dest := make([]any, len(columns)), make([]any, len(columns))
	for i := range cells {
		dest[i] = &cells[i]
	}
	for n := 1; rows.Next(); n++ {
		err = rows.Scan(dest...)
		if err != nil {
			return err
		}
		row := next()
		for i, cell := range cells {
			if t, isTime := cell.(time.Time); isTime && wallTimes {
				cell = time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), time.UTC)
			}
			err = fields[i].store(row, cell)
			if err != nil {
				return fmt.Errorf("%w in %s (row %d of the result): %w", engine.ErrInvalidValue, columns[i], n, err)
			}
		}
	}
	return rows.Err()
}

func (f *field) store(row memory.Addr, cell any) error {
	switch {
	case f.scanner != nil:
		return memory.Pointer(f.scanner, row.Plus(f.Offset)).Interface().(sql.Scanner).Scan(cell)
	case cell == nil && !f.Nullable:
		return errors.New("it is NULL, which only a dj.Null can hold")
	case cell == nil:
		return nil
	}
	v, err := rowmap.DecodeAs(f.Scalar.Kind(), cell)
	if err != nil {
		return err
	}
	return f.Store(row, v)
}
