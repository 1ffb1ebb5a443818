package definition

import (
	"errors"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
)

// foreignKey reads [(new, …)] -> [options] Parent[(old, …)][.proj(new='old', …)].
func (p *parser) foreignKey() (*ForeignKey, error) {
	var (
		fk       ForeignKey
		to, from []Word
		err      error
	)
	start := p.at
	if p.accept("(") {
		if to, err = p.names(); err != nil {
			return nil, err
		}
	}
	if !p.accept("->") {
		return nil, p.expected("->")
	}
	if p.accept("[") {
		if err := p.list("]", func() error { return p.option(&fk) }); err != nil {
			return nil, err
		}
	}
	if fk.Parent, err = p.reference(); err != nil {
		return nil, err
	}
	if p.accept("(") {
		if from, err = p.names(); err != nil {
			return nil, err
		}
	}
	if err := p.oldRenames(&fk, to, from); err != nil {
		return nil, diag.At(start, err)
	}
	for p.acceptProj() {
		var proj projection
		if err := p.list(")", func() error { return p.projected(&proj) }); err != nil {
			return nil, err
		}
		fk.projections = append(fk.projections, proj)
	}
	return &fk, p.end()
}

func (p *parser) option(fk *ForeignKey) error {
	w := p.word("")
	switch strings.ToLower(w.Text) {
	case "":
		return p.expected("nullable or unique")
	case "unique":
		fk.Unique = true
	case "nullable":
		if fk.Nullable = p.divided; !p.divided {
			p.report(diag.Faultf(w.Offset, "a foreign key in the primary key cannot be nullable; move it below the divider"))
		}
	default:
		p.report(diag.Faultf(w.Offset, "unknown foreign key option %s%s",
			diag.Quote(w.Text), diag.Suggest(w.Text, []string{"nullable", "unique"})))
	}
	return nil
}

// reference reads names with dots between them.
func (p *parser) reference() (Word, error) {
	p.rest()
	start := p.at
	var names []string
	for {
		name := p.word(schemaPunctuation).Text
		if name == "" {
			return Word{}, p.expected("the name of a table")
		}
		names = append(names, name)
		if ahead := p.scanner; ahead.acceptProj() || !p.accept(".") {
			return Word{strings.Join(names, "."), start}, nil
		}
	}
}

func (s *scanner) acceptProj() bool {
	at := s.at
	if s.accept(".") && s.word("").Text == "proj" && s.accept("(") {
		return true
	}
	s.at = at
	return false
}

// projected reads new='old', 'kept' or an ellipsis. Only renames of the key bear on a foreign key.
func (p *parser) projected(proj *projection) error {
	if p.accept("...") {
		return nil
	}
	if kept, ok := p.quoted(); ok {
		proj.kept = append(proj.kept, kept)
		return nil
	}
	start := p.scanner
	if to := p.word(""); to.Text != "" && p.accept("=") {
		if from, ok := p.quoted(); ok {
			p.report(diag.At(to.Offset, checkAttributeName(to.Text)))
			from.Text = strings.TrimSpace(from.Text)
			proj.renames = append(proj.renames, rename{to, from})
			return nil
		}
	}
	return start.expected("a rename such as new='old'")
}

// oldRenames pairs the names of (a, b) -> Parent(x, y).
func (p *parser) oldRenames(fk *ForeignKey, to, from []Word) error {
	if len(to) == 1 && len(from) == 0 {
		from = []Word{{Offset: implied}}
	}
	if len(to) != len(from) {
		return errors.New("the new and the old names must pair up, as in (a, b) -> Parent(x, y)")
	}
	var proj projection
	for i, name := range to {
		p.report(diag.At(name.Offset, checkAttributeName(name.Text)))
		proj.renames = append(proj.renames, rename{name, from[i]})
	}
	if len(to) > 0 {
		fk.projections = append(fk.projections, proj)
	}
	return nil
}
