package dj

import (
	"encoding/json"
	"errors"
	"reflect"

	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/typed"
)

// Maybe is a field that a request may leave out, as that of a PATCH may. The zero Maybe is left out.
// For a nullable attribute use Maybe[Null[V]], which tells null from a field that is missing.
type Maybe[T any] struct {
	V     T
	Given bool // the request has the field
}

// UnmarshalJSON notes that the field is there. It refuses null unless T can hold that.
func (m *Maybe[T]) UnmarshalJSON(text []byte) error {
	*m = Maybe[T]{}
	t := reflect.TypeFor[T]()
	field := rowmap.FieldOf(t, 0)
	if string(text) == "null" && !field.Nullable && field.Scalar != rowmap.JSON {
		return &json.UnmarshalTypeError{Value: "null", Type: t}
	}
	err := json.Unmarshal(text, &m.V)
	m.Given = err == nil
	return err
}

// MarshalJSON writes the value. A Maybe that is left out has no JSON, so tag its field omitzero.
func (m Maybe[T]) MarshalJSON() ([]byte, error) {
	if !m.Given {
		return nil, errors.New("a dj.Maybe that is not given has no JSON: tag its field omitzero")
	}
	return json.Marshal(m.V)
}

// SetIfGiven is [Set] for a value that is given, and otherwise leaves the attribute as it is.
// An update in which nothing is given writes nothing, but still finds or counts its rows.
func SetIfGiven[R, V, S any](attribute Secondary[R, V, S], v Maybe[S]) Assignment[R] {
	if !v.Given {
		return Assignment[R](typed.Keep(typed.Ref(attribute)))
	}
	return Set(attribute, v.V)
}
