package pysource

import (
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
)

// maxOthers is how many further candidates a mend names.
const maxOthers = 3

func schemaOf(fullName string) string {
	name, _, _ := strings.Cut(fullName, ".")
	return name
}

func choice(key string, values []string) Mend {
	return Mend{KeyMap, key, values[0], strings.Join(values[1:min(len(values), 1+maxOthers)], ", ")}
}

// suggest says how to resolve a reference, given the fullest name that is known for it.
func (p *project) suggest(t *Table, reference, known string) Mend {
	from, table := split(known)
	hint := outside(from).last()
	candidates := p.candidates(t, hint, table)
	master, _, _ := strings.Cut(table, ".")
	stub := Mend{Section: KeyStubs, Key: strings.TrimPrefix(hint+"."+master, ".")}
	switch {
	case len(candidates) == 0:
		return stub
	case from == "":
		return choice(reference, candidates)
	case !alike(hint, schemaOf(candidates[0])): // most likely a namesake
		stub.Others = candidates[0]
		return stub
	}
	// One line mends all the tables of a missing module.
	for i, name := range candidates {
		candidates[i] = schemaOf(name)
	}
	return choice(from, candidates)
}

// correct says what to do about a key of the map that leads to no table.
func (p *project) correct(t *Table, key, target string) Mend {
	from, table := split(target)
	candidates := p.candidates(t, from, table)
	if len(candidates) == 0 {
		master, _, _ := strings.Cut(table, ".")
		return Mend{Section: KeyStubs, Key: strings.TrimPrefix(from+"."+master, ".")}
	}
	if configured, _ := p.mapping.get(key); configured != target {
		for i, name := range candidates {
			candidates[i] = strings.TrimSuffix(name, target[len(configured):])
		}
	}
	return choice(key, candidates)
}

// candidates lists the tables of a name, first those whose schema is like the hint.
func (p *project) candidates(t *Table, hint, table string) []string {
	names := p.byName[table]
	if names == nil && hint == "" {
		names = p.aliased(table)
	}
	names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == t.FullName() })
	if hint == "" {
		hint = table
	}
	likeness := func(name string) int {
		return 4*count(strings.EqualFold(schemaOf(name), hint)) + 2*count(alike(hint, schemaOf(name))) + count(schemaOf(name) == t.Schema)
	}
	slices.SortStableFunc(names, func(a, b string) int { return likeness(b) - likeness(a) })
	return names
}

func alike(a, b string) bool {
	a, b = strings.ToLower(a), strings.ToLower(b)
	_, near := diag.Nearest(a[commonPrefix(a, b):], []string{b[commonPrefix(a, b):]})
	return near || strings.Contains(a, b) || strings.Contains(b, a)
}

// commonPrefix is the length of a prefix such as lab_ that both names have.
func commonPrefix(a, b string) int {
	if end := strings.IndexByte(a, '_') + 1; strings.HasPrefix(b, a[:end]) {
		return end
	}
	return 0
}

// aliased lists the tables to which some module, even a test, gives that name.
func (p *project) aliased(name string) []string {
	found, known := p.aliases[name]
	if known {
		return found
	}
	for _, m := range p.files {
		if m.scope.bindings[name] != nil {
			targets, _ := p.targets(m.attribute(name, nil))
			found = append(found, targets...)
		}
	}
	slices.Sort(found)
	p.aliases[name] = slices.Compact(found)
	return p.aliases[name]
}
