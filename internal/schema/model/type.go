package model

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/djgen/djgen/internal/base/value"
)

// The largest decimal that every engine holds.
const (
	MaxPrecision = 65
	MaxScale     = 30
)

// Type is the type of an attribute or an expression.
type Type struct {
	Kind     value.Kind
	Bits     uint8 // Int: 8, 16, 24, 32 or 64. Float: 32 or 64
	Unsigned bool  // also on Float and Dec, where it forbids negative values

	// Size is the N of char, varchar, binary and varbinary, or the M of a
	// decimal or of float(M,D). It is 0 for text and blobs, where Base says how much fits.
	Size int
	// Scale is the D of a decimal or of float(M,D), or the decimals of a second.
	Scale   int
	Members []string // of an enum, whose Kind is String

	// Base is MySQL's word for how the value is stored: tinyint, smallint, mediumint, int, bigint,
	// year, float, double, decimal, char, varchar, [tiny|medium|long]text, enum, date, datetime,
	// timestamp, time, json, binary, varbinary or [tiny|medium|long]blob. A bool is tinyint, and
	// a UUID binary. It is empty for a computed type.
	Base string
	// Declared is the tidy spelling in the definition, such as int32, "int unsigned" or blob@raw,
	// without auto_increment. It is empty for a computed type.
	Declared string
	// Marked says that DataJoint records the type in the column's comment. See Mark.
	Marked bool
	// Codec is the mark where that is not Declared, as the <graph> of "<graph> as json".
	Codec string
	// Store is the store of blob@raw and the like, whose files DataJoint before 2 tracks in a hidden table.
	Store string
	// Packed says that the bytes are in DataJoint's blob format.
	Packed bool
}

// The types of computed values.
var (
	Bool     = Type{Kind: value.Bool}
	Int64    = Type{Kind: value.Int, Bits: 64}
	Uint64   = Type{Kind: value.Int, Bits: 64, Unsigned: true}
	Float64  = Type{Kind: value.Float, Bits: 64}
	Text     = Type{Kind: value.String}
	Date     = Type{Kind: value.Day}
	DateTime = Type{Kind: value.DateTime, Scale: 6}
	JSON     = Type{Kind: value.JSON}
)

// Decimal returns the widest decimal type of a scale.
func Decimal(scale int) Type {
	return Type{Kind: value.Dec, Size: MaxPrecision, Scale: min(scale, MaxScale)}
}

// Widest returns the widest type of a kind.
func Widest(kind value.Kind) Type {
	switch kind {
	case value.Int, value.Float:
		return Type{Kind: kind, Bits: 64}
	case value.Dec:
		return Decimal(MaxScale)
	case value.DateTime, value.Duration:
		return Type{Kind: kind, Scale: 6}
	default:
		return Type{Kind: kind}
	}
}

// TypeOf returns the type of a literal.
func TypeOf(v value.Value) Type {
	if v.Kind() == value.Dec {
		_, scale := value.Digits(v.Decimal())
		return Decimal(scale)
	}
	if _, fits := v.Int(); v.Kind() == value.Int && !fits {
		return Uint64
	}
	return Widest(v.Kind())
}

// Mark returns what DataJoint puts between colons at the start of the column's comment, or "".
func (t Type) Mark() string {
	if !t.Marked {
		return ""
	}
	return cmp.Or(t.Codec, t.Declared)
}

// IsEnum reports whether t is an enum.
func (t Type) IsEnum() bool { return t.Members != nil }

// IsUint64 reports whether t holds integers that an int64 cannot.
func (t Type) IsUint64() bool { return t.Kind == value.Int && t.Bits == 64 && t.Unsigned }

// IsFloat32 reports whether t is a single-precision float.
func (t Type) IsFloat32() bool { return t.Kind == value.Float && t.Bits == 32 }

// Same reports whether two types hold the same values, however they are spelt.
func (t Type) Same(u Type) bool {
	return t.Kind == u.Kind && t.Bits == u.Bits && t.Unsigned == u.Unsigned &&
		t.Size == u.Size && t.Scale == u.Scale && slices.Equal(t.Members, u.Members)
}

// String returns the type as a definition would spell it.
func (t Type) String() string {
	switch {
	case t.Declared != "":
		return t.Declared
	case t.Kind == value.Int && t.Unsigned:
		return fmt.Sprintf("uint%d", t.Bits)
	case t.Kind == value.Int:
		return fmt.Sprintf("int%d", t.Bits)
	case t.Kind == value.Float:
		return fmt.Sprintf("float%d", t.Bits)
	case t.Kind == value.Dec:
		return fmt.Sprintf("decimal(%d,%d)", t.Size, t.Scale)
	case t.Kind == value.String:
		return "text"
	case t.Kind == value.DateTime, t.Kind == value.Duration:
		return fmt.Sprintf("%s(%d)", t.Kind, t.Scale)
	}
	return t.Kind.String()
}

// TextWidth is the length of a datetime's text, with the decimals that t has.
func (t Type) TextWidth() int { return len(time.DateTime) + min(t.Scale, 1) + t.Scale }
