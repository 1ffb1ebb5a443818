package csvload

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

var booleans = map[string]bool{
	"1": true, "1.0": true, "1,0": true, "true": true, "t": true, "yes": true, "y": true, "on": true,
	"0": false, "0.0": false, "0,0": false, "false": false, "f": false, "no": false, "n": false, "off": false,
	// What spreadsheets write in other languages.
	"wahr": true, "vrai": true, "verdadero": true, "verdadeiro": true, "vero": true, "waar": true,
	"falsch": false, "faux": false, "falso": false, "onwaar": false,
}

// nullWords only earn a hint: NA may be a value that the user would rather mend.
var nullWords = []string{"na", "n/a", "#n/a", "nan", "nat", "null", "none", "nil", `\n`, "-", "."}

// ambiguous says that text has two readings, and what settles it.
func ambiguous(text, format string, args ...any) error {
	return fmt.Errorf("%s %w: %s", diag.Quote(text), ErrAmbiguous, fmt.Sprintf(format, args...))
}

// read returns the value of a cell, or true if the cell leaves the attribute to its default.
func (r *Reader) read(a *model.Attribute, c cell) (v value.Value, isDefault bool, err error) {
	text, isText := trim(c.text), a.Type.Kind == value.String && !a.Type.IsEnum()
	if isText && (c.quoted || !r.options.Trim) || slices.Contains(a.Type.Members, c.text) {
		text = c.text
	}
	switch {
	case r.options.Null != "" && text == r.options.Null && !a.Nullable:
		return v, false, fmt.Errorf("%s means null, and the attribute is not nullable", diag.Quote(text))
	case a.Nullable && (text == "" || text == r.options.Null):
		return v, false, nil
	case text == "" && a.HasDefault():
		return v, true, nil
	case text == "" && a.Type.Kind != value.String:
		return v, false, errors.New("the cell is empty, and the attribute has no default")
	case isText:
		v, err = r.freeText(text, c.quoted)
	default:
		v, err = r.parse(a.Type, text)
	}
	if err == nil {
		v, err = model.Fit(&a.Type, v)
	}
	if err != nil && a.Nullable && slices.Contains(nullWords, strings.ToLower(text)) {
		err = fmt.Errorf("%w; if it means null, give --null '%s'", err, text)
	}
	return v, false, err
}

// freeText changes text only as an option says.
func (r *Reader) freeText(text string, quoted bool) (value.Value, error) {
	if r.padded && !quoted && trim(text) != text {
		return value.Value{}, ambiguous(text, "the header has spaces around its cells too; give --trim to drop them, or quote the cell to keep them")
	}
	if plain, guarded := unguard(text); guarded && r.options.Guards == strip {
		text = plain
	} else if guarded && r.options.Guards != keep {
		return value.Value{}, ambiguous(text, "the apostrophe may only guard against a formula; give --guards strip for a file that djgen wrote, or --guards keep")
	}
	return value.OfString(text), nil
}

func (r *Reader) noteSpaces(a *model.Attribute, c cell, v value.Value) {
	if text := v.Raw(); v.Kind() == value.String && !a.Type.IsEnum() && !c.quoted && trim(text) != text && r.first("spaces "+a.Name) {
		r.found.Warnf(r.scanner.pos(r.file, c.offset), "%s: kept the spaces around %s, and any in later rows; --trim drops them", a.Name, diag.Quote(text))
	}
}

// parse reads any type but free text.
func (r *Reader) parse(t model.Type, text string) (value.Value, error) {
	// Only a guard explains an apostrophe here, unless it is part of a member.
	if plain, guarded := unguard(text); guarded && (r.options.Guards == strip || !slices.Contains(t.Members, text)) {
		text = plain
	}
	switch t.Kind {
	case value.Bool:
		if b, ok := booleans[strings.ToLower(text)]; ok {
			return value.OfBool(b), nil
		}
		return value.Value{}, fmt.Errorf("%s is not true or false, yes or no, 1 or 0", diag.Quote(text))
	case value.Int, value.Float, value.Dec:
		return r.number(t, text)
	case value.Day, value.DateTime:
		return r.moment(t.Kind, text)
	case value.Duration:
		return duration(text)
	default:
		return value.Parse(t.Kind, text)
	}
}
