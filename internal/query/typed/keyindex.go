package typed

import (
	"fmt"
	"slices"

	"github.com/djgen/djgen/internal/base/value"
)

// keyIndex finds a row by the exact values of its key.
type keyIndex struct {
	keys   []value.Value // row after row
	width  int
	places map[string]int
	last   int // the row that was found last, which is most often the next one too
	text   []byte
}

func newKeyIndex(keys []value.Value, rows int) *keyIndex {
	x := &keyIndex{keys: keys, width: len(keys) / rows, places: make(map[string]int, rows)}
	for i := range rows {
		x.places[string(x.spell(x.key(i)))] = i
	}
	return x
}

func (x *keyIndex) key(row int) []value.Value { return x.keys[row*x.width : (row+1)*x.width] }

// spell returns bytes that hold until the next call.
func (x *keyIndex) spell(key []value.Value) []byte {
	x.text = x.text[:0]
	for _, v := range key {
		if v.Kind() == value.Float && v.Float() == 0 {
			v = value.OfFloat(0) // -0 is the same key
		}
		x.text = appendValues(x.text, v)
	}
	return x.text
}

func (x *keyIndex) find(key []value.Value) (int, error) {
	if slices.Equal(key, x.key(x.last)) {
		return x.last, nil
	}
	row, found := x.places[string(x.spell(key))]
	if !found {
		return 0, fmt.Errorf("a child refers to the key %v, which the server gave for none of the parents", key)
	}
	x.last = row
	return row, nil
}
