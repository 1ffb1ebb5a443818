package typed

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/query/sqlgen"
)

// cursor is where a page begins. The zero cursor is the start of the rows.
type cursor struct {
	backwards bool
	after     []value.Value // of the sort keys, on the row before the page; none at either end of the rows
}

// codec writes and reads the cursors of one order.
//
// A cursor is URL-safe base64 of a byte for the direction, then each value, and then a checksum that covers the order too.
// The checksum finds accidents. It keeps no secret, so what passes it is still checked as any input is.
type codec struct {
	order []byte
	keys  algebra.Heading
}

const checksumSize = 8

func newCodec(plan *Plan, slots sqlgen.Values) codec {
	c := codec{order: slices.Clone(plan.taps.order.Sum[:])}
	for _, slot := range plan.taps.order.Scalars {
		c.order = appendValues(c.order, slots.Scalars[slot])
	}
	for _, slot := range plan.taps.order.Lists {
		c.order = appendValues(c.order, slots.Lists[slot]...)
	}
	for _, column := range plan.taps.columns[:plan.taps.placing] {
		c.keys = append(c.keys, plan.Row.Columns[column])
	}
	return c
}

// appendValues writes NULL as 0, and any other value as its length plus 1, and then its text.
func appendValues(out []byte, values ...value.Value) []byte {
	for _, v := range values {
		text := v.Raw()
		switch {
		case v.IsNull():
			out = append(out, 0)
			continue
		case v.Kind() != value.Bytes:
			text = v.String()
		}
		out = append(binary.AppendUvarint(out, uint64(len(text))+1), text...)
	}
	return out
}

func (c codec) checksum(body []byte) []byte {
	sum := sha256.Sum256(slices.Concat(c.order, body))
	return sum[:checksumSize]
}

// encode refuses a value of which the server may have sorted only the beginning: the next page could then lose rows.
func (c codec) encode(at cursor, longestSorted int) (string, error) {
	for _, v := range at.after {
		if longestSorted > 0 && utf8.RuneCountInString(v.Raw()) > longestSorted {
			return "", fmt.Errorf("%w: a page ends on a sort key of more than %d characters, which this server may not sort in full: sort by its beginning",
				engine.ErrInvalidValue, longestSorted)
		}
	}
	body := []byte{0}
	if at.backwards {
		body[0] = 1
	}
	body = appendValues(body, at.after...)
	return base64.RawURLEncoding.EncodeToString(append(body, c.checksum(body)...)), nil
}

func (c codec) decode(text string) (cursor, error) {
	if text == "" {
		return cursor{}, nil
	}
	at, ok := c.parse(text)
	if !ok {
		return cursor{}, fmt.Errorf("%w: the cursor is damaged, or is from a query with another order", engine.ErrInvalidValue)
	}
	return at, nil
}

func (c codec) parse(text string) (at cursor, ok bool) {
	all, err := base64.RawURLEncoding.Strict().DecodeString(text)
	if err != nil || len(all) <= checksumSize {
		return at, false
	}
	body, sum := all[:len(all)-checksumSize], all[len(all)-checksumSize:]
	if !bytes.Equal(sum, c.checksum(body)) || body[0] > 1 {
		return at, false
	}
	at.backwards, body = body[0] == 1, body[1:]
	if len(body) == 0 {
		return at, true
	}
	at.after = make([]value.Value, len(c.keys))
	for i, key := range c.keys {
		at.after[i], body, ok = cutValue(body, key)
		if !ok {
			return at, false
		}
	}
	return at, len(body) == 0
}

// cutValue reads the first value that appendValues wrote.
func cutValue(body []byte, key algebra.Attr) (v value.Value, rest []byte, ok bool) {
	n, width := binary.Uvarint(body)
	if width <= 0 || n > uint64(len(body)-width)+1 {
		return v, nil, false
	}
	body = body[width:]
	if n == 0 {
		return v, body, key.Nullable
	}
	v, err := rowmap.Decode(&key.Type, string(body[:n-1]))
	return v, body[n-1:], err == nil && (v.Check() == nil || expr.IsForeign(v))
}
