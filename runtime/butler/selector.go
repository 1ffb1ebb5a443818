package butler

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/djgen/djgen/internal/base/diag"
)

// Selector picks collections or dataset types. Several selectors are a list, and pick what any of them does.
type Selector struct {
	terms []term
	// unordered says what the selector is, if an ordered search cannot take it.
	unordered string
	err       error
}

// term is a name, a pattern or the wildcard.
type term struct {
	name    string
	pattern *regexp.Regexp
	all     bool
	only    []string // dataset types, or nil for all
}

func (t term) isName() bool { return t.pattern == nil && !t.all }

func (t term) matches(name string) bool {
	return t.all || t.isName() && t.name == name || t.pattern != nil && t.pattern.MatchString(name)
}

// Names selects by whole names, in order. The name of a chain stands for its collections.
func Names(names ...string) Selector {
	terms := make([]term, len(names))
	for i, name := range names {
		terms[i].name = name
	}
	return Selector{terms: terms}
}

// Pattern selects the names that a regular expression matches from end to end.
// The server matches collections, so keep to the syntax that it shares with Go.
func Pattern(expression string) Selector {
	pattern, err := regexp.Compile(expression) // alone first, since "a)(b" is valid once it is enclosed
	if err == nil {
		pattern, err = regexp.Compile("^(?:" + expression + ")$")
	}
	if err != nil {
		return Selector{err: fmt.Errorf("the pattern %s: %w", diag.Quote(expression), err)}
	}
	return Selector{terms: []term{{pattern: pattern}}, unordered: "the pattern " + diag.Quote(expression)}
}

// All selects everything, as Butler's ... does.
func All() Selector { return Selector{terms: []term{{all: true}}, unordered: "the wildcard"} }

// Only selects a collection or a chain for some dataset types, and for no other.
func Only(name string, datasetTypes ...string) Selector {
	if len(datasetTypes) == 0 {
		return Selector{err: fmt.Errorf("the collection %s is restricted to no dataset type", diag.Quote(name))}
	}
	return Selector{terms: []term{{name: name, only: slices.Clone(datasetTypes)}}}
}

// Mapping is [Only] for each entry, where nil means all dataset types. A map has no order, so an ordered search refuses it.
func Mapping(restrictions map[string][]string) Selector {
	mapping := Selector{unordered: "a mapping"}
	for _, name := range slices.Sorted(maps.Keys(restrictions)) {
		entry := Names(name)
		if restrictions[name] != nil {
			entry = Only(name, restrictions[name]...)
		}
		mapping.terms, mapping.err = append(mapping.terms, entry.terms...), errors.Join(mapping.err, entry.err)
	}
	return mapping
}

// termsOf joins selectors into one list.
func termsOf(selectors []Selector, ordered bool) ([]term, error) {
	if len(selectors) == 0 {
		return nil, errors.New("nothing is selected: give a selector, such as Names or All")
	}
	var terms []term
	for _, s := range selectors {
		switch {
		case s.err != nil:
			return nil, s.err
		case ordered && s.unordered != "":
			return nil, fmt.Errorf("%w, which %s does not give", ErrUnordered, s.unordered)
		}
		terms = append(terms, s.terms...)
	}
	return terms, nil
}
