package pysource

import (
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/lang/python"
)

// object is what an expression is known to be without running it.
type object interface{ isObject() }

type (
	// unknown is whatever only running the code would tell.
	unknown struct {
		at   place
		what string
	}
	// outside is the dotted name of something that is not in the source, such as datajoint.Manual.
	outside string
	// stored is a schema, or a table of one, that the source names but does not define: schema[.Table].
	stored string
	// result is the result of a call that is not understood. Every schema object is one.
	result struct {
		call     *python.Call
		scope    *scope
		isSchema bool // for certain
	}
	// either is a name that the branches of an if bind differently.
	either []object
	// function is a def.
	function struct {
		node  *python.Func
		outer *scope
	}
	// scalar is None, a boolean, a number, bytes or a date.
	scalar struct {
		at place
		value.Value
	}
	// text is a str, which remembers where each piece was written.
	text []piece
	// sequence is a list, a tuple or anything else that can be iterated.
	sequence struct {
		at    place
		kind  sequenceKind
		items []object
	}
	// mapping is a dict whose keys are strings.
	mapping struct {
		at     place
		keys   []string
		values map[string]object
	}
)

type sequenceKind uint8

const (
	iterable sequenceKind = iota
	list
	tuple
)

func (unknown) isObject()   {}
func (outside) isObject()   {}
func (stored) isObject()    {}
func (*result) isObject()   {}
func (either) isObject()    {}
func (*function) isObject() {}
func (scalar) isObject()    {}
func (text) isObject()      {}
func (*sequence) isObject() {}
func (*mapping) isObject()  {}
func (*module) isObject()   {}
func (*class) isObject()    {}

type place struct {
	module *module
	offset int
}

func (p place) pos() diag.Pos { return p.module.pos(p.offset) }

// piece is a part of a literal, or else text that was computed at a place.
type piece struct {
	at      place
	value   string
	literal *python.String
	skipped int // how much of the literal comes before value
}

func (t text) String() string {
	var b strings.Builder
	for _, p := range t {
		b.WriteString(p.value)
	}
	return b.String()
}

func (t text) size() (n int) {
	for _, p := range t {
		n += len(p.value)
	}
	return n
}

func (t text) locate(offset int) diag.Pos {
	i := 0
	for ; i < len(t)-1 && offset >= len(t[i].value); i++ {
		offset -= len(t[i].value)
	}
	p := t[i]
	if p.literal != nil {
		p.at.offset = p.literal.Offset(p.skipped + offset)
	}
	return p.at.pos()
}

// slice returns the text between two offsets. A text always has a piece, for its place.
func (t text) slice(from, to int) text {
	part := text{{at: t[0].at}}
	for _, p := range t {
		size := len(p.value)
		if start, end := max(from, 0), min(to, size); start < end {
			p.value, p.skipped = p.value[start:end], p.skipped+start
			part = append(part, p)
		}
		from, to = from-size, to-size
	}
	return part
}

func (m *mapping) set(key string, x object) {
	if m.values == nil {
		m.values = map[string]object{}
	}
	if _, present := m.values[key]; !present {
		m.keys = append(m.keys, key)
	}
	m.values[key] = x
}

// alternatives lists what x may be.
func alternatives(x object) []object {
	if all, ok := x.(either); ok {
		return all
	}
	return []object{x}
}

// maxAlternatives keeps branches of branches from multiplying.
const maxAlternatives = 16

func oneOf(all []object) object {
	var flat either
	for _, x := range all {
		for _, a := range alternatives(x) {
			if len(flat) < maxAlternatives && !slices.ContainsFunc(flat, func(b object) bool { return same(a, b) }) {
				flat = append(flat, a)
			}
		}
	}
	if len(flat) == 1 {
		return flat[0]
	}
	return flat
}

// same compares two objects that are not an either.
func same(a, b object) bool {
	if t, ok := a.(text); ok {
		u, ok := b.(text)
		return ok && t.String() == u.String()
	}
	return a == b
}

// unreadable says why x is not the data that was wanted at a place.
func unreadable(x object, at place) unknown {
	switch x := x.(type) {
	case unknown:
		return x
	case *result:
		return unknown{x.scope.at(x.call), "the result of a call"}
	case either:
		if why, ok := x[0].(unknown); ok {
			return why
		}
		return unknown{at, "a value that differs between branches"}
	case outside:
		return unknown{at, diag.Quote(string(x)) + ", which is not in the source"}
	case *function:
		return unknown{x.outer.at(x.node.Name), "the result of a method"}
	}
	return unknown{at, "a value of another kind"}
}
