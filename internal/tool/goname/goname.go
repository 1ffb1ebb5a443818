// Package goname owns how names and enum members are spelt in generated Go.
// Programs depend on these spellings, so they never change.
package goname

import (
	"fmt"
	"go/token"
	"go/types"
	"strings"
	"unicode"
	"unicode/utf8"
)

func set(words string) map[string]bool {
	all := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		all[word] = true
	}
	return all
}

// initialisms are Go's, and four that most labs have.
var initialisms = set(`acl api ascii cpu css csv db dns eof gid guid html http https id ip json qps ram rpc sla smtp sql ssh
	tcp tls ttl udp ui uid uri url utc utf8 uuid vm xml xmpp xsrf xss fov lfp roi rt`)

func isWordRune(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }

func capital(word string) string {
	if initialisms[word] {
		return strings.ToUpper(word)
	}
	if stem, plural := strings.CutSuffix(word, "s"); plural && (stem == "id" || stem == "roi" || stem == "url" || stem == "uuid") {
		return strings.ToUpper(stem) + "s"
	}
	first, size := utf8.DecodeRuneInString(word)
	return string(unicode.ToUpper(first)) + word[size:]
}

// Exported spells a name as an exported identifier: subject_id is SubjectID, and Session.Note is SessionNote.
func Exported(name string) string {
	var b strings.Builder
	for word := range strings.FieldsFuncSeq(name, func(r rune) bool { return !isWordRune(r) }) {
		b.WriteString(capital(word))
	}
	if !token.IsExported(b.String()) {
		return "X" + b.String()
	}
	return b.String()
}

// Local spells the name of a parameter: max_rt is maxRT.
func Local(name string) string {
	first, rest, _ := strings.Cut(strings.Trim(name, "_"), "_")
	local := strings.ToLower(first)
	if rest != "" {
		local += strings.TrimPrefix(Exported("x_"+rest), "X")
	}
	if !token.IsIdentifier(local) || types.Universe.Lookup(local) != nil {
		return "arg" + Exported(name)
	}
	return local
}

var signs = map[rune]string{
	'+': "Plus", '-': "Minus", '<': "Less", '>': "Greater", '=': "Equal", '%': "Percent", '?': "Question", '*': "Star", '#': "Hash", '&': "And",
}

// Member spells the end of an enum constant: +/- is PlusMinus, 0.5 is 0_5, and the empty member is Empty.
// It is "" for a member with nothing to spell.
func Member(member string) string {
	if member == "" {
		return "Empty"
	}
	var b strings.Builder
	letters := []rune(" " + member + " ")
	start := 1
	for i := 1; i < len(letters); i++ {
		r := letters[i]
		if isWordRune(r) {
			continue
		}
		if start < i {
			b.WriteString(capital(string(letters[start:i])))
		}
		start = i + 1
		switch between := i+1 < len(letters) && isWordRune(letters[i-1]) && isWordRune(letters[i+1]); {
		case between && unicode.IsDigit(letters[i-1]) && unicode.IsDigit(letters[i+1]):
			b.WriteByte('_')
		case !between || r != '-':
			b.WriteString(signs[r])
		}
	}
	return b.String()
}

// Distinct spells each name. Names that would be spelt alike, or not at all, get an underscore and their own characters
// too. None of them keeps the plain spelling, so that adding a name never changes what an old identifier means.
func Distinct(names []string, spell func(string) string) []string {
	spelt, uses := make([]string, len(names)), map[string]int{"": 1}
	for i, name := range names {
		spelt[i] = spell(name)
		uses[spelt[i]]++
	}
	for i, name := range names {
		if uses[spelt[i]] == 1 {
			continue
		}
		spelt[i] += "_"
		for _, r := range name {
			if isWordRune(r) || r == '_' {
				spelt[i] += string(r)
			} else {
				spelt[i] += fmt.Sprintf("x%02X", r)
			}
		}
	}
	return spelt
}

// unusable are names that the go command or Windows treats specially, as a package or a folder.
var unusable = set(`main init internal vendor testdata documentation con prn aux nul
	com1 com2 com3 com4 com5 com6 com7 com8 com9 lpt1 lpt2 lpt3 lpt4 lpt5 lpt6 lpt7 lpt8 lpt9`)

// IsPackage reports whether a package and its folder can have a name.
func IsPackage(name string) bool {
	plain := !strings.ContainsFunc(name, func(r rune) bool { return r > unicode.MaxASCII || unicode.IsUpper(r) })
	return plain && token.IsIdentifier(name) && name[0] != '_' && !unusable[name] && types.Universe.Lookup(name) == nil
}

// Package spells the package of a schema: its name in lower case, with "schema" added where Go needs that.
func Package(schema string) string {
	name := strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII || !isWordRune(r) {
			return '_'
		}
		return unicode.ToLower(r)
	}, schema)
	switch {
	case IsPackage(name):
		return name
	case IsPackage(name + "schema"):
		return name + "schema"
	}
	return "schema" + name
}

// HasPrefix reports whether the identifier name begins with the words of another, in any case.
func HasPrefix(name, prefix string) bool {
	if len(name) < len(prefix) || !strings.EqualFold(name[:len(prefix)], prefix) {
		return false
	}
	next, _ := utf8.DecodeRuneInString(name[len(prefix):])
	return !unicode.IsLower(next)
}

// Scope hands out identifiers that differ.
type Scope map[string]bool

// Take returns the first free choice. If there is none, it adds underscores to the last.
func (s Scope) Take(choices ...string) string {
	name := choices[len(choices)-1]
	for _, choice := range choices {
		if !s[choice] {
			name = choice
			break
		}
	}
	for s[name] {
		name += "_"
	}
	s[name] = true
	return name
}
