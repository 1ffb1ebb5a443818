package jobs

import (
	"bytes"
	"cmp"
	"crypto/md5"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/runtime/blob"
)

// Hash is DataJoint 0.14's hash of a key: the MD5 of its values as Python prints them, in the order of their names.
func Hash(key blob.Dict) string {
	sorted := slices.SortedFunc(slices.Values(key), func(a, b blob.Entry) int { return strings.Compare(fmt.Sprint(a.Key), fmt.Sprint(b.Key)) })
	var text []byte
	for _, entry := range sorted {
		text = append(text, pythonText(entry.Value)...)
	}
	return fmt.Sprintf("%x", md5.Sum(text))
}

// PythonValue returns what DataJoint 0.14 fetches for a value of a type, or nil if that is NULL or not of the type.
// A blob cannot hold a timedelta, so a time is its text.
func PythonValue(t model.Type, v value.Value) blob.Value {
	v, err := v.To(t.Kind)
	if err != nil {
		return nil
	}
	switch v.Kind() {
	case value.Int, value.Bool:
		n, _ := v.To(value.Int)
		if small, fits := n.Int(); fits {
			return blob.Int(small)
		}
		large, _ := n.Uint()
		return blob.BigInt{Int: new(big.Int).SetUint64(large)}
	case value.Float:
		return blob.Float(fetchedFloat(t, v.Float()))
	case value.Dec:
		return blob.Decimal(decimalText(v.Decimal(), t.Scale))
	case value.String:
		return blob.String(v.Raw())
	case value.Bytes:
		return blob.Bytes(v.Raw())
	case value.Day:
		return blob.Date(v.Date())
	case value.DateTime:
		return blob.DateTime{Time: v.Time()}
	case value.Duration:
		return blob.String(timedeltaText(v.Duration()))
	case value.UUID:
		return blob.UUID(v.UUID())
	default:
		return nil
	}
}

// fetchedFloat goes through the text in which the server sends a float.
func fetchedFloat(t model.Type, f float64) float64 {
	switch {
	case t.Size > 0:
		f, _ = strconv.ParseFloat(strconv.FormatFloat(f, 'f', t.Scale, 64), 64)
	case t.IsFloat32():
		f, _ = strconv.ParseFloat(strconv.FormatFloat(f, 'g', 6, 64), 64)
	}
	return f
}

func pythonText(v blob.Value) string {
	switch v := v.(type) {
	case blob.Date:
		return value.Date(v).String()
	case blob.DateTime:
		return strings.TrimSuffix(v.Format(time.DateTime+".000000"), ".000000")
	case blob.UUID:
		return uuid.UUID(v).String()
	case blob.Float:
		return floatText(float64(v))
	case blob.Bytes:
		return bytesText(v)
	case blob.Array[int64]: // a NumPy scalar
		return strings.Trim(fmt.Sprint(v.Data), "[]")
	case blob.Array[uint64]:
		return strings.Trim(fmt.Sprint(v.Data), "[]")
	case blob.Array[float64]:
		if len(v.Data) == 1 {
			return floatText(v.Data[0])
		}
	}
	return fmt.Sprint(v)
}

func floatText(f float64) string {
	if size := math.Abs(f); size >= 1e16 || size != 0 && size < 1e-4 {
		return strconv.FormatFloat(f, 'e', -1, 64)
	}
	text := strconv.FormatFloat(f, 'f', -1, 64)
	if !strings.Contains(text, ".") {
		text += ".0"
	}
	return text
}

// decimalText has the column's full scale, and an exponent where the first digit is past the sixth place.
func decimalText(d value.Decimal, scale int) string {
	fixed := value.Fixed(d, scale)
	digits := cmp.Or(strings.TrimLeft(strings.Replace(fixed, ".", "", 1), "-0"), "0")
	exponent := len(digits) - 1 - scale
	if exponent >= -6 {
		return fixed
	}
	mantissa := strings.TrimSuffix(digits[:1]+"."+digits[1:], ".")
	if strings.HasPrefix(fixed, "-") {
		mantissa = "-" + mantissa
	}
	return mantissa + "E" + strconv.Itoa(exponent)
}

// timedeltaText counts whole days, which may be negative, and then a time of day.
func timedeltaText(d time.Duration) string {
	const day = 24 * time.Hour
	rest := (d%day + day) % day
	days := int64((d - rest) / day)
	clock := time.Time{}.Add(rest)
	text := strconv.Itoa(clock.Hour()) + strings.TrimSuffix(clock.Format(":04:05.000000"), ".000000")
	switch days {
	case 0:
		return text
	case 1, -1:
		return fmt.Sprintf("%d day, %s", days, text)
	}
	return fmt.Sprintf("%d days, %s", days, text)
}

func bytesText(b []byte) string {
	quote := byte('\'')
	if bytes.IndexByte(b, '\'') >= 0 && bytes.IndexByte(b, '"') < 0 {
		quote = '"'
	}
	text := []byte{'b', quote}
	for _, c := range b {
		switch named := strings.IndexByte("\t\n\r", c); {
		case c == quote || c == '\\':
			text = append(text, '\\', c)
		case named >= 0:
			text = append(text, '\\', "tnr"[named])
		case c < ' ' || c > '~':
			text = fmt.Appendf(text, `\x%02x`, c)
		default:
			text = append(text, c)
		}
	}
	return string(append(text, quote))
}
