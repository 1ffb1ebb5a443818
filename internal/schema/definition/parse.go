package definition

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// Parse reads a definition, and reports every fault that needs no other table
// to be seen. It always returns a Definition, in which Resolve finds the rest.
func Parse(text diag.Text) (*Definition, diag.List) {
	p := parser{def: &Definition{text: text}}
	err := diag.CheckLength(text.Value)
	if err == nil && max(strings.Count(text.Value, "\n"), strings.Count(text.Value, "\r")) > maxLines {
		err = diag.Faultf(0, "the definition has more than %d lines", maxLines)
	}
	if err != nil {
		p.report(err)
		p.def.Lines = []Line{{Key: true}}
		return p.def, p.faults
	}
	first := true
	for start := 0; start < len(text.Value); start = len(p.text) + 1 {
		p.scanner = scanner{text.Value, start}
		if n := strings.IndexAny(text.Value[start:], "\r\n"); n >= 0 {
			p.text = text.Value[:start+n]
		}
		if p.rest() != "" {
			p.line(first)
			first = false
		}
	}
	return p.def, p.faults
}

// curlyQuotes are what a word processor puts for an opening quote.
const curlyQuotes = "‘’“”„‚«»"

type parser struct {
	scanner
	def     *Definition
	divided bool
	faults  diag.List
}

func (p *parser) report(err error) {
	if err != nil {
		p.faults = append(p.faults, p.def.text.Place(err))
	}
}

func (p *parser) line(first bool) {
	line := Line{Offset: p.at, Key: !p.divided}
	var err error
	switch {
	case p.sees("#"):
		if first {
			p.def.Comment = p.comment(maxTableComment)
		}
		return
	case p.sees("---") || p.sees("___"):
		p.divider()
		return
	case len(p.rest()) > maxListLine && (p.sees("->") || p.sees("(") || p.seesIndex()):
		err = diag.Faultf(p.at, "a foreign key or an index has more than %d bytes", maxListLine)
	case p.sees("->") || p.sees("("):
		line.ForeignKey, err = p.foreignKey()
	case p.seesIndex():
		if line.Index, err = p.index(); line.Index == nil {
			p.report(err)
			return
		}
	case strings.Trim(strings.TrimSpace(p.rest()), "-_—–") == "":
		p.report(diag.Faultf(p.at, "a divider has three or more dashes: ---"))
		p.divided = true
		return
	default:
		line.Attribute, err = p.attribute()
	}
	p.report(err)
	p.def.Lines = append(p.def.Lines, line)
}

func (p *parser) divider() {
	if p.divided {
		p.report(diag.Faultf(p.at, "a second divider; a definition has one, below its key"))
	}
	p.divided = true
	p.at = len(p.text) - len(strings.TrimLeft(p.rest(), "-_ \t"))
	if p.end() != nil {
		p.faults.Warnf(p.def.text.Pos(p.at), "the text after the divider is ignored")
	}
}

// comment reads from # to the end of the line. DataJoint forbids a comment that begins
// with a colon, which leaves #:'…' free for one that a plain line cannot hold.
func (p *parser) comment(longest int) string {
	if !p.accept("#") {
		return ""
	}
	text, at := strings.TrimSpace(p.rest()), p.at
	if p.accept(":") {
		quoted, ok := p.quoted()
		if !ok || p.rest() != "" {
			p.report(diag.Faultf(at, "a comment cannot begin with a colon, which DataJoint reads as a type"))
		}
		text = quoted.Text
	}
	p.report(diag.At(at, checkComment(text, longest)))
	return text
}

// seesIndex tells an index from an attribute called index or unique.
func (p *parser) seesIndex() bool {
	s := p.scanner
	s.keyword("unique")
	return s.keyword("index") && s.sees("(")
}

// index reads [unique] index (a, b).
func (p *parser) index() (*Index, error) {
	start := p.at
	index := &Index{Unique: p.keyword("unique")}
	p.keyword("index")
	p.accept("(")
	if inside, _, _ := strings.Cut(p.rest(), ")"); strings.Contains(inside, ".") {
		if index.Unique {
			return nil, diag.Faultf(start, "a unique index on a JSON path is not supported")
		}
		p.faults.Warnf(p.def.text.Pos(start), "an index on a JSON path is not portable, and is left out")
		return nil, nil
	}
	var err error
	if index.Attributes, err = p.names(); err != nil {
		return nil, err
	}
	if len(index.Attributes) == 0 {
		return nil, diag.Faultf(start, "an index needs an attribute")
	}
	return index, p.end()
}

// attribute reads name [= default] : type [# comment].
func (p *parser) attribute() (*Attribute, error) {
	name := p.word("")
	if name.Text == "" {
		return nil, p.expected("an attribute, a foreign key or an index")
	}
	var given Word
	if p.accept("=") {
		given = p.until(':')
	}
	if !p.accept(":") {
		if strings.ContainsAny(given.Text, `'"`) {
			return nil, diag.Faultf(given.Offset, "expected a colon and a type after the default; is a quote missing?")
		}
		return nil, p.expected("a colon and a type after " + diag.Quote(name.Text))
	}
	p.report(diag.At(name.Offset, checkAttributeName(name.Text)))
	spelt := p.until('#')
	a := &Attribute{Attribute: model.Attribute{Name: name.Text, Key: !p.divided}, TypeText: spelt, DefaultText: given}
	var err error
	a.Type, a.AutoIncrement, err = model.ParseType(spelt.Text)
	if typ, late, found := strings.Cut(spelt.Text, "="); err != nil && found && given.Text == "" && !strings.ContainsAny(typ, `'"`) {
		err = diag.Faultf(len(typ), "a default goes before the type: %s", diag.Quote(name.Text+" = "+strings.TrimSpace(late)+" : "+strings.TrimSpace(typ)))
	}
	p.report(diag.Shift(err, func(inner int) int { return spelt.Offset + inner }))
	if given.Text != "" {
		p.report(diag.At(given.Offset, a.setDefault(given.Text)))
		if first, _ := utf8.DecodeRuneInString(given.Text); strings.ContainsRune(curlyQuotes, first) && !a.Default.IsNull() {
			p.faults.Warnf(p.def.text.Pos(given.Offset), "curly quotes are not quotes, so the default of %s holds them, as it does in DataJoint; write ' or \"", name.Text)
		}
	}
	a.Comment = p.comment(maxComment - markLength(a.Type))
	return a, nil
}

func (a *Attribute) setDefault(text string) error {
	null := strings.EqualFold(text, "null")
	switch {
	case null && a.Key:
		return errors.New("the key attribute " + diag.Quote(a.Name) + " cannot be nullable; move it below the divider")
	case a.AutoIncrement:
		return errors.New("an auto_increment attribute cannot have a default")
	case null:
		a.Nullable = true
		return nil
	case a.Type.Kind == value.Null:
		a.DefaultNow = true // any default, so that contents may leave the attribute out
		return nil
	case isNow(text) && a.Type.Kind != value.DateTime:
		return errors.New("CURRENT_TIMESTAMP is a default for datetime and timestamp, not for " + a.Type.String())
	case isNow(text):
		a.DefaultNow = true
		return nil
	case a.Type.Kind == value.DateTime && strings.EqualFold(strings.TrimSuffix(text, "()"), "now"):
		return errors.New("the default for the present time is spelt CURRENT_TIMESTAMP")
	case isBlob(a.Type):
		return errors.New("the only default for " + a.Type.String() + " is null")
	}
	v, err := literal(text, a.Type.Kind)
	if err == nil {
		v, err = fit(a.Type, v)
	}
	if err != nil {
		if strings.ContainsAny(text, curlyQuotes) {
			err = fmt.Errorf("%w; curly quotes are not quotes", err)
		}
		return fmt.Errorf("bad default for %s: %w", diag.Quote(a.Name), err)
	}
	a.Default = v
	return nil
}

// isNow reports whether text is CURRENT_TIMESTAMP, with or without () or a precision.
func isNow(text string) bool {
	s := scanner{text: text}
	if !s.keyword("current_timestamp") {
		return false
	}
	if s.accept("(") {
		precision := s.word("").Text
		if len(precision) > 1 || strings.Trim(precision, "0123456") != "" || !s.accept(")") {
			return false
		}
	}
	return s.rest() == ""
}

// literal reads a default that is quoted, a number or a bare word.
func literal(text string, kind value.Kind) (value.Value, error) {
	switch {
	case text[0] == '\'' || text[0] == '"':
		inside, length := model.Unquote(text)
		if length != len(text) {
			return value.Value{}, errors.New("its quotes do not match")
		}
		return value.OfString(inside), nil
	case kind == value.Bytes && strings.HasPrefix(text, "0x"):
		return value.Parse(kind, text)
	case kind.Numeric() && (strings.EqualFold(text, "true") || strings.EqualFold(text, "false")):
		return value.Parse(value.Bool, text)
	}
	return value.OfString(text), nil
}
