package definition

import (
	"strings"
	"unicode"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/schema/model"
)

// scanner reads one line. Its text is the definition up to the end of that line, so offsets need no shift.
type scanner struct {
	text string
	at   int
}

// rest passes spaces, and returns what is left of the line.
func (s *scanner) rest() string {
	rest := strings.TrimLeftFunc(s.text[s.at:], unicode.IsSpace)
	s.at = len(s.text) - len(rest)
	return rest
}

func (s *scanner) sees(token string) bool { return strings.HasPrefix(s.rest(), token) }

func (s *scanner) accept(token string) bool {
	found := s.sees(token)
	if found {
		s.at += len(token)
	}
	return found
}

// expected is the error for anything but what the grammar wants next.
func (s *scanner) expected(what string) error {
	if rest := s.rest(); rest != "" {
		return diag.Faultf(s.at, "expected %s, found %s", what, diag.Quote(rest))
	}
	return diag.Faultf(s.at, "expected %s", what)
}

// end accepts the end of the line, or a comment.
func (s *scanner) end() error {
	if s.rest() == "" || s.sees("#") {
		return nil
	}
	return s.expected("the end of the line")
}

// word reads letters, digits, underscores and any of the extra characters.
func (s *scanner) word(extra string) Word {
	rest := s.rest()
	after := strings.TrimLeftFunc(rest, func(r rune) bool {
		return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(extra, r)
	})
	w := Word{rest[:len(rest)-len(after)], s.at}
	s.at += len(w.Text)
	return w
}

// keyword accepts a whole word, in any case.
func (s *scanner) keyword(word string) bool {
	at := s.at
	if strings.EqualFold(s.word("").Text, word) {
		return true
	}
	s.at = at
	return false
}

// quoted reads text in quotes, if it is there.
func (s *scanner) quoted() (Word, bool) {
	text, length := model.Unquote(s.rest())
	w := Word{text, s.at}
	s.at += length
	return w, length > 0
}

// until reads up to a character that stands outside quotes, or to the end of the line.
func (s *scanner) until(stop byte) Word {
	s.rest()
	start, quotes := s.at, true
	for s.at < len(s.text) && s.text[s.at] != stop {
		length := 0
		if c := s.text[s.at]; quotes && (c == '\'' || c == '"') {
			_, length = model.Unquote(s.text[s.at:])
			quotes = length > 0 // looking again after an unclosed quote would take quadratic time
		}
		s.at += max(length, 1)
	}
	return Word{strings.TrimSpace(s.text[start:s.at]), start}
}

// list reads items with commas between them, and the closing bracket.
func (s *scanner) list(closing string, item func() error) error {
	for !s.accept(closing) {
		if err := item(); err != nil {
			return err
		}
		if !s.accept(",") && !s.sees(closing) {
			return s.expected("a comma or " + closing)
		}
	}
	return nil
}

// names reads attribute names, and the closing bracket.
func (s *scanner) names() (names []Word, err error) {
	err = s.list(")", func() error {
		name := s.word("")
		if name.Text == "" {
			return s.expected("the name of an attribute")
		}
		names = append(names, name)
		return nil
	})
	return names, err
}
