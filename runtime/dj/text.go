package dj

import (
	"fmt"
	"iter"
	"reflect"
	"slices"
	"strconv"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"

	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/lang/sqltext"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/typed"
)

// Params gives the parameters of a text their values. A value is of any type that an attribute can
// have, or an [Expr] on the same rows. Nil is NULL, and a slice is a list for IN.
type Params map[string]any

// TextError is a fault in the text of a condition or a query. errors.As finds it in an [ErrInvalidQuery].
type TextError struct {
	Line, Column int // from 1; the column counts characters
	Err          error
}

// Error gives the place and the fault, as in "1:5: unknown attribute".
func (e *TextError) Error() string { return fmt.Sprintf("%d:%d: %v", e.Line, e.Column, e.Err) }

// Unwrap returns the fault without its place.
func (e *TextError) Unwrap() error { return e.Err }

// SQL is a condition in MySQL's syntax, with :name for a parameter. It is parsed, checked against the query and
// compiled for the engine, and never passed through. It can read nothing but the attributes of the row.
func SQL[R any](_ Source[R], text string, params ...Params) Cond[R] {
	return Cond[R](typed.Text[TextError]("sql", sqltext.Parse, text, typed.Params(params)))
}

// Calc is an expression in the syntax of [SQL], with values of type V: Calc[float64](trial, "rt * :scale", params).
// It may call any function of SQL strings, one from [RegisterFunction], or a window function. djgen vet and the run time
// check that V can hold what the text gives. [NotNull] makes a plain value of the result, where that is never NULL.
func Calc[V, R any](_ Source[R], text string, params ...Params) Expr[R, V, Null[V]] {
	return Expr[R, V, Null[V]](typed.Calc[TextError]("sql", sqltext.Parse, text, typed.Params(params), reflect.TypeFor[V]()))
}

// Filter is a condition in DataJoint's Python syntax: a SQL string in quotes, a mapping, a list, Not, AndList,
// Top, pytables("…") or butler("…"). It can reach no other table, so the text may come from a client.
func Filter[R any](_ Source[R], text string, params ...Params) Cond[R] {
	return Cond[R](typed.Restriction("filter\x00"+text, typed.Params(params), func(s algebra.Scope) (*algebra.Node, error) {
		q, err := query.Restrict(s.Query, text, query.Options{Params: s.Params, Strict: s.Strict})
		return q, typed.Placed[TextError](text, err)
	}))
}

// Parse reads a query in DataJoint's Python syntax. The text can reach every table and
// named query of the schemas, and through butler("…") their ancestors; [Filter] confines it.
func Parse(text string, params Params, schemas ...*Schema) (*Query[Record], error) {
	key := "parse"
	for _, s := range schemas {
		if err := (*typed.Schema)(s).Check(); err != nil {
			return nil, typed.Refused(err)
		}
		key += " " + strconv.FormatUint((*typed.Schema)(s).ID(), 10)
	}
	schemas = slices.Clone(schemas)
	parse := func(scope algebra.Scope) (*algebra.Node, error) {
		var catalog query.Catalog
		for _, s := range schemas {
			for _, e := range (*typed.Schema)(s).Entities() {
				e.AddTo(&catalog)
			}
		}
		q, err := catalog.Parse(text, query.Options{Params: scope.Params, Strict: scope.Strict})
		return q, typed.Placed[TextError](text, err)
	}
	q := queryOf[Record](typed.DeriveText(key+"\x00"+text, typed.Ref{}, typed.Params([]Params{params}), parse))
	if _, err := Describe(q); err != nil {
		return nil, err
	}
	return q, nil
}

// Records gives the rows of any query as records.
func Records[R any](q Source[R]) *Query[Record] {
	return queryOf[Record](typed.Derive("records", typed.Required(ref(q)), nil, func(q *algebra.Node, _ algebra.Params) (*algebra.Node, error) {
		return q, nil
	}))
}

// Record is a row as an ordered map. A value is nil for NULL, or a bool, int64, uint64, float32, float64,
// [Decimal], string, []byte, json.RawMessage, [Date], time.Time, time.Duration or uuid.UUID.
type Record rowmap.Record

// Get returns the value of an attribute, and whether the record has that attribute.
func (r Record) Get(name string) (v any, ok bool) {
	record := rowmap.Record(r)
	if i := record.Heading().Index(name); i >= 0 {
		return goValue(record.Heading()[i].Type, record.Values()[i]), true
	}
	return nil, false
}

// goValue returns a value in the type that an application knows it by.
func goValue(t model.Type, v value.Value) any {
	switch v.Kind() {
	case value.Day:
		return Date(v.Date())
	case value.Dec:
		return Decimal(v.Decimal())
	default:
		return rowmap.Go(t, v)
	}
}

// All yields the attributes in order, the key first.
func (r Record) All() iter.Seq2[string, any] {
	record := rowmap.Record(r)
	return func(yield func(string, any) bool) {
		for i, a := range record.Heading() {
			if !yield(a.Name, goValue(a.Type, record.Values()[i])) {
				return
			}
		}
	}
}

// Mapping returns the record as a mapping, which [Match] restricts by.
func (r Record) Mapping() Mapping {
	m := Mapping{}
	for name, v := range r.All() {
		m[name] = v
	}
	return m
}

// MarshalJSON writes one object, with the attributes in order and numbers exact.
func (r Record) MarshalJSON() ([]byte, error) { return rowmap.Record(r).AppendJSON(nil), nil }

// String writes the record as MarshalJSON does.
func (r Record) String() string { return string(rowmap.Record(r).AppendJSON(nil)) }

// Attribute describes an attribute of a query.
type Attribute struct {
	Name     string `json:"name"`
	Type     string `json:"type"` // as a definition spells it
	Key      bool   `json:"key"`
	Nullable bool   `json:"nullable"`
	Lineage  string `json:"lineage"` // schema.Table.attribute, or "" if it is computed
}

// Describe checks a query, and returns its heading. It needs no database.
func Describe[R any](q Source[R]) ([]Attribute, error) {
	bound, err := typed.Bind(ref(q), false)
	if err != nil {
		return nil, typed.Refused(err)
	}
	attributes := []Attribute{}
	for _, a := range bound.Node.Heading.Describe() {
		attributes = append(attributes, Attribute(a))
	}
	return attributes, nil
}
