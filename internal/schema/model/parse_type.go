package model

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
)

// ErrUnknownType is the cause where a word names no type.
var ErrUnknownType = errors.New("unknown type")

// MySQL's limits, which are the lowest of any engine.
const (
	maxFixedLength  = 255
	maxVarLength    = 65535
	maxMembers      = 65535
	maxMemberLength = 255
	maxFloatDigits  = 255
	// maxMarkLength leaves half of a column's comment to its author.
	maxMarkLength = 512
)

// ParseType reads a type as a definition spells it. Its error is a diag.Fault.
func ParseType(text string) (t Type, autoIncrement bool, err error) {
	if err := diag.CheckLength(text); err != nil {
		return Type{}, false, err
	}
	p := typeParser{text: text}
	if p.accept("<") {
		err = p.codec()
	} else {
		err = p.named()
	}
	if err == nil && p.skip() < len(text) {
		err = diag.Faultf(p.at, "unexpected %s after the type %s; a comment begins with #", diag.Quote(text[p.at:]), p.t)
	}
	if err != nil {
		return Type{}, false, err
	}
	return p.t, p.autoIncrement, nil
}

type typeParser struct {
	text          string
	at            int
	t             Type
	autoIncrement bool
}

// skip passes spaces, and returns the new offset.
func (p *typeParser) skip() int {
	p.at = len(p.text) - len(strings.TrimLeftFunc(p.text[p.at:], unicode.IsSpace))
	return p.at
}

func (p *typeParser) accept(token string) bool {
	found := strings.HasPrefix(p.text[p.skip():], token)
	if found {
		p.at += len(token)
	}
	return found
}

// word reads letters, digits, underscores and any of the extra characters.
func (p *typeParser) word(extra string) string {
	start := p.skip()
	p.at = len(p.text) - len(strings.TrimLeftFunc(p.text[start:], func(r rune) bool {
		return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(extra, r)
	}))
	return p.text[start:p.at]
}

// codec reads name>, name@> or name@store>. A value in a store leaves a JSON reference in the table.
func (p *typeParser) codec() error {
	name := p.word(".-")
	if name == "" {
		return diag.Faultf(p.at, "expected the name of a codec, as in <blob>")
	}
	if lower := strings.ToLower(name); lower == "blob" || lower == "attach" {
		name = lower
	}
	p.t = namedTypes["bytes"]
	p.t.Packed = name == "blob"
	if p.accept("@") {
		p.t = namedTypes["json"]
		name += "@" + p.word("-")
	}
	if !p.accept(">") {
		return diag.Faultf(p.at, "expected > after the codec")
	}
	p.t.Declared = "<" + name + ">"
	return p.storedAs()
}

// storedAs reads the "as json" by which a custom codec says what its column is.
func (p *typeParser) storedAs() error {
	codec, at := p.t.Declared, p.skip()
	if !strings.EqualFold(p.word(""), "as") {
		p.at = at
		return nil
	}
	if codec == "<blob>" || codec == "<attach>" {
		return diag.Faultf(at, "%s is always stored as bytes", codec)
	}
	if err := p.named(); err != nil {
		return err
	}
	p.t.Codec, p.t.Declared, p.t.Marked = codec, codec+" as "+p.t.Declared, true
	return nil
}

func (p *typeParser) named() error {
	start := p.skip()
	written := p.word("")
	name := strings.ToLower(written)
	if (name == "blob" || name == "attach" || name == "filepath") && p.accept("@") {
		p.t = namedTypes["uuid"] // the hash that finds the file
		return p.store(name + "@")
	}
	t, known := namedTypes[name]
	if !known {
		return unknownType(start, written)
	}
	p.t, p.autoIncrement = t, name == "serial"
	p.t.Declared = cmp.Or(t.Declared, name)
	switch {
	case name == "external" && p.accept("-"):
		return p.store("external-")
	case name == "enum":
		return p.members()
	case name == "double":
		if at := p.at; !strings.EqualFold(p.word(""), "precision") {
			p.at = at
		}
	}
	at := p.skip()
	numbers, err := p.numbers()
	if err != nil {
		return err
	}
	if err := p.size(name, numbers); err != nil {
		return diag.At(at, err)
	}
	return p.modifiers()
}

func unknownType(at int, name string) error {
	if name == "" {
		return diag.Faultf(at, "expected a type, such as int32 or varchar(32)")
	}
	hint := diag.Suggest(name, typeNames())
	if ours, ok := foreignTypeNames[strings.ToLower(name)]; ok {
		hint = fmt.Sprintf("; did you mean %q?", ours)
	}
	return diag.Faultf(at, "%w %s%s", ErrUnknownType, diag.Quote(name), hint)
}

func (p *typeParser) store(prefix string) error {
	store := p.word("-")
	if store == "" {
		return diag.Faultf(p.at, "expected the name of a store, as in %sraw", prefix)
	}
	p.t.Declared = prefix + store
	if p.t.Kind == value.UUID {
		p.t.Store = store
	}
	return nil
}

// numbers reads (N) or (M,D), if it is there.
func (p *typeParser) numbers() ([]int, error) {
	if !p.accept("(") {
		return nil, nil
	}
	var numbers []int
	for {
		at := p.skip()
		n, err := strconv.ParseUint(p.word(""), 10, 31)
		if err != nil && !errors.Is(err, strconv.ErrRange) { // each type states its own range
			return nil, diag.Faultf(at, "expected a whole number")
		}
		numbers = append(numbers, int(n))
		if p.accept(")") {
			return numbers, nil
		}
		if len(numbers) == 2 || !p.accept(",") {
			return nil, diag.Faultf(p.at, "expected )")
		}
	}
}

// size applies the numbers in brackets.
func (p *typeParser) size(name string, n []int) error {
	t := &p.t
	switch name {
	case "char", "binary":
		return t.setLength(n, maxFixedLength)
	case "varchar", "varbinary":
		return t.setLength(n, maxVarLength)
	}
	if n == nil {
		return nil
	}
	switch name {
	case "decimal", "numeric":
		t.Marked = name == "decimal" && len(n) == 2
		return t.setDigits(n, MaxPrecision)
	case "float", "double", "real":
		if name == "float" && len(n) == 1 {
			return t.setMantissa(n[0])
		}
		if len(n) == 1 {
			return fmt.Errorf("%s takes two numbers, as in %[1]s(8,3)", name)
		}
		return t.setDigits(n, maxFloatDigits)
	case "datetime", "timestamp", "time":
		if len(n) > 1 || n[0] > 6 {
			return fmt.Errorf("%s takes 0 to 6 decimals of a second", name)
		}
		if t.Scale = n[0]; t.Scale > 0 {
			t.Declared += "(" + strconv.Itoa(t.Scale) + ")"
		}
		return nil
	case "tinyint", "smallint", "mediumint", "int", "integer", "bigint", "year":
		if len(n) > 1 || n[0] > maxFixedLength || name == "year" && n[0] != 4 {
			return fmt.Errorf("that is not a display width of %s; leave it out", name)
		}
		if name == "tinyint" && n[0] == 1 {
			*t = Type{Kind: value.Bool, Base: "tinyint", Declared: "tinyint(1)"}
		}
		return nil
	}
	return fmt.Errorf("%s takes no size", name)
}

func (t *Type) setLength(n []int, most int) error {
	if len(n) != 1 {
		return fmt.Errorf("%s needs a length, as in %[1]s(32)", t.Declared)
	}
	if n[0] < 1 || n[0] > most {
		return fmt.Errorf("the length of %s must be 1 to %d", t.Declared, most)
	}
	t.Size = n[0]
	t.Declared += "(" + strconv.Itoa(t.Size) + ")"
	return nil
}

func (t *Type) setDigits(n []int, most int) error {
	t.Size = n[0]
	digits := strconv.Itoa(t.Size)
	if len(n) == 2 {
		t.Scale = n[1]
		digits += "," + strconv.Itoa(t.Scale)
	}
	switch {
	case t.Size < 1 || t.Size > most:
		return fmt.Errorf("%s must have 1 to %d digits", t.Declared, most)
	case t.Scale > min(t.Size, MaxScale):
		return fmt.Errorf("%s of %d digits can have at most %d decimals", t.Declared, t.Size, min(t.Size, MaxScale))
	}
	t.Declared += "(" + digits + ")"
	return nil
}

// setMantissa applies SQL's float(bits).
func (t *Type) setMantissa(bits int) error {
	if bits > 53 {
		return errors.New("a float has at most 53 bits of precision")
	}
	if bits > 24 {
		*t = namedTypes["double"]
		t.Declared = "double"
	}
	return nil
}

// modifiers reads unsigned and auto_increment, in any order.
func (p *typeParser) modifiers() error {
	for {
		at := p.skip()
		word := strings.ToLower(p.word(""))
		if word != "unsigned" && word != "zerofill" && word != "signed" && word != "auto_increment" {
			p.at = at
			if hint := diag.Suggest(word, []string{"unsigned", "auto_increment"}); hint != "" {
				return diag.Faultf(at, "unexpected %s after the type %s%s", diag.Quote(word), p.t, hint)
			}
			return nil
		}
		if err := p.modify(word); err != nil {
			return diag.At(at, err)
		}
	}
}

func (p *typeParser) modify(word string) error {
	t := &p.t
	if t.Declared == "tinyint(1)" && word != "signed" { // only the plain form is MySQL's bool
		*t = namedTypes["tinyint"]
		t.Declared = "tinyint"
	}
	switch {
	case word == "auto_increment" && t.Kind == value.Int && t.Base != "year":
		p.autoIncrement = true
	case word == "auto_increment":
		return fmt.Errorf("auto_increment needs an integer type, not %s", t)
	case !t.Kind.Numeric() && t.Declared != "tinyint(1)", t.Base == "year", word == "signed" && t.Unsigned:
		return fmt.Errorf("%s cannot be %s", t, word)
	case word == "signed" || t.Unsigned:
	case t.Marked && t.Kind == value.Int:
		t.Unsigned, t.Declared = true, "u"+t.Declared
	default:
		t.Unsigned, t.Marked = true, false
		if t.Declared == "float32" || t.Declared == "float64" {
			t.Declared = t.Base
		}
		t.Declared += " unsigned"
	}
	return nil
}

// members reads the list of an enum.
func (p *typeParser) members() error {
	if !p.accept("(") {
		return diag.Faultf(p.at, "enum needs its members, as in enum('left', 'right')")
	}
	var quoted []string
	seen := map[string]bool{}
	for {
		member, length := Unquote(p.text[p.skip():])
		if length == 0 {
			return diag.Faultf(p.at, "expected a member of the enum, between quotes")
		}
		if err := checkMember(member, seen); err != nil {
			return diag.At(p.at, err)
		}
		p.at += length
		seen[member] = true
		p.t.Members, quoted = append(p.t.Members, member), append(quoted, Quote(member))
		if p.accept(")") {
			break
		}
		if !p.accept(",") {
			return diag.Faultf(p.at, "expected a comma or ) after a member of the enum")
		}
	}
	p.t.Declared = "enum(" + strings.Join(quoted, ", ") + ")"
	// DataJoint ends a mark at its first colon. The column itself holds the members anyway.
	p.t.Marked = len(p.t.Declared) <= maxMarkLength && !strings.Contains(p.t.Declared, ":")
	return nil
}

func checkMember(member string, earlier map[string]bool) error {
	switch {
	case earlier[member]:
		return fmt.Errorf("duplicate enum member %s", diag.Quote(member))
	case len(earlier) == maxMembers:
		return fmt.Errorf("an enum has at most %d members", maxMembers)
	case utf8.RuneCountInString(member) > maxMemberLength:
		return fmt.Errorf("an enum member has at most %d characters", maxMemberLength)
	case strings.HasSuffix(member, " "):
		return fmt.Errorf("the enum member %s ends in a space, which MySQL would drop", diag.Quote(member))
	}
	return value.OfString(member).Check()
}
