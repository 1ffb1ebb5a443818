package rowmap

import (
	"fmt"
	"strconv"
	"time"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// Decode reads what any of the drivers gives for a column of type t.
func Decode(t *model.Type, src any) (value.Value, error) {
	switch src := src.(type) {
	case nil:
		return value.Value{}, nil
	case bool:
		return value.OfBool(src).To(t.Kind)
	case int64:
		if t.Kind == value.Duration {
			return value.OfDuration(time.Duration(src) * time.Microsecond), nil
		}
		if t.Kind == value.Bool && src != 0 && src != 1 {
			return value.Value{}, fmt.Errorf("the bool holds %d; if the column keeps small numbers, give it the type int8 in its definition", src)
		}
		return value.OfInt(src).To(t.Kind)
	case uint64:
		return value.OfUint(src).To(t.Kind)
	case float32:
		return decodeFloat(t, float64(src))
	case float64:
		return decodeFloat(t, src)
	case time.Time:
		return value.OfTime(src).To(t.Kind)
	case []byte:
		if t.Kind == value.UUID && len(src) == 16 {
			return value.OfBytes(string(src)).To(value.UUID)
		}
		return decodeText(t, string(src))
	case string:
		return decodeText(t, src)
	case *int64: // these four are lent: see engine.Lending
		return Decode(t, *src)
	case *float64:
		return decodeFloat(t, *src)
	case *time.Time:
		return Decode(t, *src)
	case *[]byte:
		return Decode(t, *src)
	}
	return value.Value{}, fmt.Errorf("the driver gave a %T for a %s", src, t)
}

func decodeFloat(t *model.Type, f float64) (value.Value, error) {
	if t.Kind != value.Float {
		return value.Value{}, fmt.Errorf("the database gave the float %v for a %s, which must be exact", f, t)
	}
	return value.OfFloat(f), nil
}

func decodeText(t *model.Type, text string) (value.Value, error) {
	switch t.Kind {
	case value.JSON:
		return value.OfJSON(text), nil
	case value.Float:
		f, err := strconv.ParseFloat(text, int(t.Bits))
		return value.OfFloat(f), err
	case value.Day:
		if value.IsZeroDate(text) {
			return value.OfDate(value.Date{}), nil
		}
	case value.DateTime:
		if value.IsZeroDate(text) {
			return value.OfTime(time.Time{}), nil
		}
	default:
	}
	return value.OfString(text).To(t.Kind)
}
