package rowmap

import (
	"database/sql"
	"database/sql/driver"
	"fmt"
	"reflect"
	"time"

	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// This file serves an application's own SQL, where no heading says what a column or a parameter is.

// ScanInto reads a driver's value that is not NULL into the scalar that p points to.
func ScanInto(p, src any) error {
	pointer := reflect.ValueOf(p)
	scalar := ScalarOf(pointer.Type().Elem())
	if scalar == None {
		return fmt.Errorf("a %s is not a value that an attribute can have", pointer.Type().Elem())
	}
	v, err := DecodeAs(kinds[scalar], src)
	if err != nil {
		return err
	}
	return scalar.Store(memory.OfPointer(pointer), v)
}

// DecodeAs is Decode for a column of any type that can be read as the kind.
func DecodeAs(kind value.Kind, src any) (value.Value, error) {
	if kind == value.String {
		var text sql.NullString
		err := text.Scan(src)
		return value.OfString(text.String), err
	}
	switch src := src.(type) {
	case float64:
		return value.OfFloat(src).To(kind)
	case time.Time:
		// A driver gives a date as midnight in a zone of the application's choice.
		year, month, day := src.Date()
		if kind == value.Day && src.Equal(time.Date(year, month, day, 0, 0, 0, 0, src.Location())) {
			return value.OfDate(value.DateOf(src)), nil
		}
	}
	t := model.Widest(kind)
	return Decode(&t, src)
}

// DriverValue returns a scalar in a form that each of the drivers takes.
func DriverValue(scalar any) (driver.Value, error) {
	v, err := Dynamic(reflect.ValueOf(scalar))
	if err != nil {
		return nil, err
	}
	switch v.Kind() {
	case value.Int:
		if n, fits := v.Int(); fits {
			return n, nil
		}
		return v.String(), nil
	case value.Dec, value.Day, value.Duration, value.JSON:
		return v.String(), v.Check()
	case value.Bytes, value.UUID:
		return []byte(v.Raw()), nil
	case value.Null, value.Bool, value.Float, value.String, value.DateTime:
	}
	return driver.DefaultParameterConverter.ConvertValue(scalar)
}
