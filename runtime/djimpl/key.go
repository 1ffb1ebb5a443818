package djimpl

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"slices"
	"unicode/utf8"

	"github.com/djgen/djgen/runtime/dj"
)

// MarshalKey writes a key as encoding/json would, but keeps each byte of the named fields, which hold bytes in strings.
func MarshalKey(key any, binary ...string) ([]byte, error) {
	return json.Marshal(twinOf(reflect.ValueOf(key), binary).Interface())
}

// UnmarshalKey reads what MarshalKey writes into the key that p points to.
func UnmarshalKey(text []byte, p any, binary ...string) error {
	key := reflect.ValueOf(p).Elem()
	twin := twinOf(key, binary)
	err := json.Unmarshal(text, twin.Addr().Interface())
	copyFields(key, twin)
	return err
}

// twinOf copies a key into a struct that has no methods, and in which the named fields are of type rawString.
func twinOf(key reflect.Value, binary []string) reflect.Value {
	fields := slices.Collect(key.Type().Fields())
	for i, f := range fields {
		switch {
		case !slices.Contains(binary, f.Name):
		case f.Type.Kind() == reflect.String:
			fields[i].Type = reflect.TypeFor[rawString]()
		default:
			fields[i].Type = reflect.TypeFor[dj.Null[rawString]]()
		}
	}
	twin := reflect.New(reflect.StructOf(fields)).Elem()
	copyFields(twin, key)
	return twin
}

// copyFields copies between a key and its twin, or a Null of either.
func copyFields(to, from reflect.Value) {
	for i := range to.NumField() {
		field, v := to.Field(i), from.Field(i)
		if v.CanConvert(field.Type()) {
			field.Set(v.Convert(field.Type()))
		} else {
			copyFields(field, v)
		}
	}
}

// rawString is any bytes. In JSON it is a string where that is exact, as it always was, and otherwise an encoded.
type rawString string

type encoded struct {
	Base64 []byte `json:"base64"`
}

func (s rawString) MarshalJSON() ([]byte, error) {
	if utf8.ValidString(string(s)) {
		return json.Marshal(string(s))
	}
	return json.Marshal(encoded{[]byte(s)})
}

func (s *rawString) UnmarshalJSON(text []byte) error {
	if !bytes.HasPrefix(text, []byte("{")) {
		return json.Unmarshal(text, (*string)(s))
	}
	var e encoded
	if err := json.Unmarshal(text, &e); err != nil {
		return err
	}
	if e.Base64 == nil {
		return errors.New(`the bytes of a key are a string, or an object with "base64"`)
	}
	*s = rawString(e.Base64)
	return nil
}
