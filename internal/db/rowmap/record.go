package rowmap

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"iter"
	"math"
	"reflect"
	"time"

	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// Record is a row whose heading is known only at run time. It has one value for each attribute, and never changes.
type Record struct {
	heading algebra.Heading
	values  []value.Value
}

// IsRecord reports whether t is Record, or a type defined as it.
func IsRecord(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t.ConvertibleTo(reflect.TypeFor[Record]())
}

// RecordRow lays columns out as a Record.
func RecordRow(columns algebra.Heading) *Row { return &Row{Columns: columns, record: true} }

// Heading returns the attributes, which the caller must not change.
func (r Record) Heading() algebra.Heading { return r.heading }

// Values returns a value for each attribute, which the caller must not change.
func (r Record) Values() []value.Value { return r.values }

// Records streams the result of a statement that has no slots.
func Records(ctx context.Context, db *engine.DB, s *sqlgen.Statement) iter.Seq2[Record, error] {
	return func(yield func(Record, error) bool) {
		args, err := s.Args(sqlgen.Values{})
		if err != nil {
			yield(Record{}, err)
			return
		}
		rows, err := db.Select(ctx, s, args)
		if err != nil {
			yield(Record{}, err)
			return
		}
		Stream(rows, RecordRow(s.Columns), yield)
	}
}

// Count counts the rows of a query that has no slots.
func Count(ctx context.Context, db *engine.DB, q *algebra.Node) (n int64, err error) {
	s, err := db.Target().Count(q)
	if err != nil {
		return 0, err
	}
	args, err := s.Args(sqlgen.Values{})
	if err != nil {
		return 0, err
	}
	err = db.Comparing(ctx, s, args, func() error { return db.QueryRow(ctx, s.SQL, args, &n) })
	return n, err
}

// Stream yields each row and then any error, and closes rows. The layout is one for R.
func Stream[R any](rows *engine.Rows, layout *Row, yield func(R, error) bool) {
	defer rows.Close()
	reader := layout.Reader()
	defer reader.Release()
	var row, zero R
	for rows.Next() {
		row = zero
		if err := reader.Scan(rows, memory.Of(&row)); err != nil {
			yield(zero, err)
			return
		}
		if !yield(row, nil) {
			return
		}
	}
	if err := rows.Err(); err != nil {
		yield(zero, err)
	}
}

// AppendJSON writes the record as one object, with its attributes in order.
func (r Record) AppendJSON(out []byte) []byte {
	out = append(out, '{')
	for i, v := range r.values {
		if i > 0 {
			out = append(out, ',')
		}
		out = append(appendQuoted(out, r.heading[i].Name), ':')
		out = AppendJSON(out, r.heading[i].Type, v)
	}
	return append(out, '}')
}

// AppendJSON writes a value: a number exactly, an instant as RFC 3339, bytes in base64, and the rest as text.
func AppendJSON(out []byte, t model.Type, v value.Value) []byte {
	switch v.Kind() {
	case value.Null:
		return append(out, "null"...)
	case value.Float:
		if f := v.Float(); !math.IsNaN(f) && !math.IsInf(f, 0) {
			return append(out, Text(t, v)...)
		}
	case value.Bool, value.Int, value.Dec:
		return append(out, Text(t, v)...)
	case value.DateTime:
		return appendQuoted(out, v.Time().Format(time.RFC3339Nano))
	case value.Bytes:
		return append(base64.StdEncoding.AppendEncode(append(out, '"'), []byte(v.Raw())), '"')
	case value.JSON:
		if compact, err := json.Marshal(json.RawMessage(v.Raw())); err == nil {
			return append(out, compact...)
		}
	default:
	}
	return appendQuoted(out, v.String())
}

func appendQuoted(out []byte, s string) []byte {
	for i := range len(s) {
		if c := s[i]; c < ' ' || c > '~' || c == '"' || c == '\\' {
			quoted, _ := json.Marshal(s) // a string always marshals
			return append(out, quoted...)
		}
	}
	return append(append(append(out, '"'), s...), '"')
}

// Text writes a value for people: a float32 with its own shortest digits, and a stored decimal with its scale.
func Text(t model.Type, v value.Value) string {
	switch {
	case v.Kind() == value.Float:
		return value.FormatFloat(v.Float(), int(t.Bits))
	case v.Kind() == value.Dec && t.Declared != "":
		return value.Fixed(v.Decimal(), t.Scale)
	}
	return v.String()
}

var goTypes = map[value.Kind]reflect.Type{
	value.Bool: reflect.TypeFor[bool](), value.Int: reflect.TypeFor[int64](), value.Float: reflect.TypeFor[float64](),
	value.Dec: reflect.TypeFor[value.Decimal](), value.String: reflect.TypeFor[string](), value.Bytes: reflect.TypeFor[[]byte](),
	value.Day: reflect.TypeFor[value.Date](), value.DateTime: reflect.TypeFor[time.Time](),
	value.Duration: reflect.TypeFor[time.Duration](), value.JSON: reflect.TypeFor[json.RawMessage](),
	value.UUID: reflect.TypeOf(value.Value{}.UUID()),
}

// Go returns a value of type t as the widest Go type of its kind, and nil for NULL.
func Go(t model.Type, v value.Value) any {
	goType := goTypes[v.Kind()]
	switch {
	case v.IsNull():
		return nil
	case t.IsUint64():
		goType = reflect.TypeFor[uint64]()
	case t.IsFloat32():
		goType = reflect.TypeFor[float32]()
	}
	p := reflect.New(goType)
	if err := ScalarOf(goType).Store(memory.OfPointer(p), v); err != nil {
		return v.String() // an integer that its type should not hold
	}
	return p.Elem().Interface()
}
