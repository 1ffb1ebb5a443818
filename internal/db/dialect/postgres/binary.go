package postgres

import (
	"encoding/binary"
	"math"
	"strings"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// The server counts time from the start of 2000.
const (
	epochSeconds = 946_684_800
	daySeconds   = 24 * 60 * 60
)

var network = binary.BigEndian

// encoder appends the server's binary form of a value that is not NULL.
type encoder func(to []byte, v value.Value) []byte

// encoderFor returns the encoder for a stored type, or nil unless that takes each value of t as an INSERT would give it.
func encoderFor(t model.Type, oid uint32, isEnum bool) encoder {
	kind := t.Kind
	isText := isEnum || oid == pgtype.TextOID || oid == pgtype.VarcharOID || oid == pgtype.BPCharOID
	switch {
	case kind == value.String && isText, kind == value.Bytes && oid == pgtype.ByteaOID,
		kind == value.UUID && oid == pgtype.UUIDOID, kind == value.JSON && oid == pgtype.JSONOID:
		return func(to []byte, v value.Value) []byte { return append(to, v.Raw()...) }
	case kind == value.JSON && oid == pgtype.JSONBOID:
		const version = 1
		return func(to []byte, v value.Value) []byte { return append(append(to, version), v.Raw()...) }
	case kind == value.Bool && oid == pgtype.BoolOID:
		return appendBool
	case (kind == value.Int || kind == value.Dec) && oid == pgtype.NumericOID:
		return appendNumeric
	case kind == value.Int:
		return integerEncoder(t, oid)
	case kind == value.Float && oid == pgtype.Float8OID:
		return func(to []byte, v value.Value) []byte { return network.AppendUint64(to, math.Float64bits(v.Float())) }
	case t.IsFloat32() && oid == pgtype.Float4OID:
		return func(to []byte, v value.Value) []byte {
			return network.AppendUint32(to, math.Float32bits(float32(v.Float())))
		}
	case kind == value.Day && oid == pgtype.DateOID:
		return func(to []byte, v value.Value) []byte {
			return network.AppendUint32(to, uint32((v.Date().Time().Unix()-epochSeconds)/daySeconds))
		}
	case kind == value.DateTime && (oid == pgtype.TimestampOID || oid == pgtype.TimestamptzOID):
		return func(to []byte, v value.Value) []byte {
			return network.AppendUint64(to, uint64(v.Time().UnixMicro()-epochSeconds*1e6))
		}
	case kind == value.Duration && oid == pgtype.IntervalOID:
		const noDaysOrMonths = 0
		return func(to []byte, v value.Value) []byte {
			return network.AppendUint64(network.AppendUint64(to, uint64(v.Duration().Microseconds())), noDaysOrMonths)
		}
	}
	return nil
}

func integerEncoder(t model.Type, oid uint32) encoder {
	bits := func(v value.Value) uint64 {
		n, _ := v.Uint() // a negative one in two's complement
		return n
	}
	switch _, greatest := t.IntRange(); {
	case oid == pgtype.Int2OID && greatest <= math.MaxInt16:
		return func(to []byte, v value.Value) []byte { return network.AppendUint16(to, uint16(bits(v))) }
	case oid == pgtype.Int4OID && greatest <= math.MaxInt32:
		return func(to []byte, v value.Value) []byte { return network.AppendUint32(to, uint32(bits(v))) }
	case oid == pgtype.Int8OID && greatest <= math.MaxInt64:
		return func(to []byte, v value.Value) []byte { return network.AppendUint64(to, bits(v)) }
	}
	return nil
}

func appendBool(to []byte, v value.Value) []byte {
	if v.Bool() {
		return append(to, 1)
	}
	return append(to, 0)
}

// appendNumeric writes digits of base 10,000, after their count, the power of the first, the sign and the number of decimals.
func appendNumeric(to []byte, v value.Value) []byte {
	text, negative := strings.CutPrefix(v.String(), "-")
	whole, fraction, _ := strings.Cut(text, ".")
	sign := 0
	if negative {
		sign = 0x4000
	}
	before, after := (len(whole)+3)/4, (len(fraction)+3)/4
	for _, field := range [...]int{before + after, before - 1, sign, len(fraction)} {
		to = network.AppendUint16(to, uint16(field))
	}
	padded := "000"[:4*before-len(whole)] + whole + fraction + "000"[:4*after-len(fraction)]
	for ; padded != ""; padded = padded[4:] {
		var digit uint16
		for _, c := range []byte(padded[:4]) {
			digit = 10*digit + uint16(c-'0')
		}
		to = network.AppendUint16(to, digit)
	}
	return to
}

// appendRow writes the first row of values as COPY reads it: their count, and each after its length.
func appendRow(to []byte, columns []copyColumn, values []value.Value) []byte {
	const null = math.MaxUint32
	to = network.AppendUint16(to, uint16(len(columns)))
	for i, c := range columns {
		to = network.AppendUint32(to, null)
		if start := len(to); !values[i].IsNull() {
			to = c.encode(to, values[i])
			network.PutUint32(to[start-4:], uint32(len(to)-start))
		}
	}
	return to
}
