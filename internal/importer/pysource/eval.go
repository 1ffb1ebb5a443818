package pysource

import (
	"math"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/lang/python"
)

// maxWork bounds the items and bytes that reading one table may compute.
const maxWork = 4 << 20

const tooLarge = "a value that is too large to compute"

// spend reports whether there is room for n more items or bytes.
func (s *scope) spend(n int) bool {
	p := s.module.project
	p.work += n
	return p.work <= maxWork
}

// eval tells what an expression is. It computes only what literals decide.
func (s *scope) eval(n python.Node) object {
	if !s.spend(1) {
		return unknown{s.at(n), tooLarge}
	}
	return s.module.project.deeper(s.at(n), func() object {
		if x := s.compute(python.Unparen(n)); x != nil {
			return x
		}
		return unknown{s.at(n), python.Describe(n)}
	})
}

// compute returns nil for what it does not understand.
func (s *scope) compute(n python.Node) object {
	at := s.at(n)
	switch n := n.(type) {
	case *python.Name:
		return s.name(n)
	case *python.Attribute:
		return s.attribute(s.eval(n.X), n.Name)
	case *python.Call:
		return s.call(n)
	case *python.None:
		return scalar{at: at}
	case *python.Bool:
		return scalar{at, value.OfBool(n.Value)}
	case *python.Number:
		return number(at, n, "")
	case *python.Unary:
		if x, ok := n.X.(*python.Number); ok && (n.Op.Text == "-" || n.Op.Text == "+") {
			return number(at, x, strings.TrimPrefix(n.Op.Text, "+"))
		}
	case *python.String:
		if n.Bytes {
			return scalar{at, value.OfBytes(n.Value)}
		}
		return text{{at: at, value: n.Value, literal: n}}
	case *python.FString:
		return s.concatenate(at, s.evalAll(n.Parts))
	case *python.List:
		return s.sequence(at, list, n.Items)
	case *python.Tuple:
		return s.sequence(at, tuple, n.Items)
	case *python.Set:
		return s.sequence(at, iterable, n.Items)
	case *python.Dict:
		return s.dict(n)
	case *python.Binary:
		return s.binary(n)
	case *python.Index:
		return index(s.eval(n.X), s.eval(n.Index))
	case *python.Conditional:
		if truth, known := s.truth(n.Test); known && truth {
			return s.eval(n.Then)
		} else if known {
			return s.eval(n.Else)
		}
		return oneOf([]object{s.eval(n.Then), s.eval(n.Else)})
	case *python.Comprehension:
		return s.comprehension(n)
	}
	return nil
}

func (s *scope) evalAll(nodes []python.Node) []object {
	all := make([]object, len(nodes))
	for i, n := range nodes {
		all[i] = s.eval(n)
	}
	return all
}

// name gives a name that nothing binds as an outside one: it is built in, or comes from a star import.
func (s *scope) name(n *python.Name) object {
	if x := s.lookup(n.ID, n.From); x != nil {
		return x
	}
	switch n.ID {
	case "__name__":
		return s.module
	case "dj":
		return outside("datajoint")
	}
	return outside(n.ID)
}

func (s *scope) attribute(owner object, name *python.Name) object {
	var x object
	switch owner := owner.(type) {
	case *module:
		if x = owner.attribute(name.ID, nil); x == nil {
			x = owner.spawned(name.ID)
		}
	case *class:
		x = owner.member(name.ID)
	case outside:
		x = outside(strings.TrimPrefix(string(owner)+"."+name.ID, "."))
	case stored:
		x = owner + "." + stored(name.ID)
	case either:
		all := make([]object, len(owner))
		for i, one := range owner {
			all[i] = s.attribute(one, name)
		}
		x = oneOf(all)
	}
	if x == nil {
		return unknown{s.at(name), "the attribute " + diag.Quote(name.ID)}
	}
	return x
}

func number(at place, n *python.Number, sign string) object {
	kind := value.Int
	if n.Kind == python.Float {
		kind = value.Float
	}
	v, err := value.Parse(kind, sign+n.Decimal())
	if err != nil && kind == value.Int {
		v, err = value.Parse(value.Dec, sign+n.Decimal())
	}
	if err != nil || n.Kind == python.Imaginary {
		return nil
	}
	return scalar{at, v}
}

// integer returns a small integer, with which arithmetic cannot overflow.
func integer(x object) (int, bool) {
	if s, ok := x.(scalar); ok && s.Kind() == value.Int {
		n, fits := s.Int()
		return int(n), fits && math.MinInt32 <= n && n <= math.MaxInt32
	}
	return 0, false
}

func (s *scope) sequence(at place, kind sequenceKind, nodes []python.Node) object {
	all := &sequence{at: at, kind: kind}
	for _, n := range nodes {
		star, ok := n.(*python.Starred)
		if !ok {
			all.items = append(all.items, s.eval(n))
			continue
		}
		x := s.eval(star.X)
		items, ok := s.iterate(x)
		if !ok {
			return unreadable(x, s.at(n))
		}
		all.items = append(all.items, items...)
	}
	return all
}

func (s *scope) iterate(x object) (items []object, ok bool) {
	switch x := x.(type) {
	case *sequence:
		return x.items, s.spend(len(x.items))
	case *mapping:
		for _, key := range x.keys {
			items = append(items, text{{at: x.at, value: key}})
		}
		return items, s.spend(len(items))
	case text:
		for _, r := range x.String() {
			items = append(items, text{{at: x[0].at, value: string(r)}})
		}
		return items, s.spend(len(items))
	}
	return nil, false
}

func (s *scope) dict(n *python.Dict) object {
	m := &mapping{at: s.at(n)}
	for _, entry := range n.Entries {
		if star, ok := entry.Key.(*python.Starred); ok {
			if !s.update(m, s.eval(star.X)) {
				return nil
			}
		} else if key, ok := s.eval(entry.Key).(text); ok {
			m.set(key.String(), s.eval(entry.Value))
		} else {
			return unknown{s.at(entry.Key), "a key that is not a string"}
		}
	}
	return m
}

func (s *scope) update(m *mapping, x object) bool {
	other, ok := x.(*mapping)
	if !ok || !s.spend(len(other.keys)) {
		return false
	}
	for _, key := range other.keys {
		m.set(key, other.values[key])
	}
	return true
}

func index(x, key object) object {
	switch x := x.(type) {
	case *sequence:
		if i, ok := integer(key); ok && -len(x.items) <= i && i < len(x.items) {
			return x.items[(i+len(x.items))%len(x.items)]
		}
	case *mapping:
		if key, ok := key.(text); ok {
			return x.values[key.String()]
		}
	}
	return nil
}

func (s *scope) binary(n *python.Binary) object {
	x := s.eval(n.Operands[0])
	for i, op := range n.Ops {
		y := s.eval(n.Operands[i+1])
		next := s.operate(s.at(n), x, op.Text, y)
		if next == nil {
			if isData(x) {
				x = y
			}
			if isData(x) {
				return nil
			}
			return unreadable(x, s.at(n))
		}
		x = next
	}
	return x
}

func isData(x object) bool {
	switch x.(type) {
	case scalar, text, *sequence, *mapping:
		return true
	}
	return false
}

func (s *scope) operate(at place, x object, op string, y object) object {
	switch x := x.(type) {
	case text:
		if _, ok := y.(text); ok && op == "+" {
			return s.concatenate(at, []object{x, y})
		} else if op == "%" {
			return s.percent(x, y)
		}
	case *sequence:
		if y, ok := y.(*sequence); ok && op == "+" && s.spend(len(x.items)+len(y.items)) {
			return &sequence{x.at, x.kind, slices.Concat(x.items, y.items)}
		}
	case scalar:
		return arithmetic(at, x, op, y)
	}
	return nil
}

func arithmetic(at place, x object, op string, y object) object {
	i := slices.Index([]string{"+", "-", "*", "/"}, op)
	m, okM := integer(x)
	if n, okN := integer(y); okM && okN && i >= 0 && op != "/" {
		m, n := int64(m), int64(n)
		return scalar{at, value.OfInt([]int64{m + n, m - n, m * n}[i])}
	}
	a, okA := float(x)
	b, okB := float(y)
	if !okA || !okB || i < 0 || op == "/" && b == 0 {
		return nil
	}
	return scalar{at, value.OfFloat([]float64{a + b, a - b, a * b, a / b}[i])}
}

func float(x object) (float64, bool) {
	if s, ok := x.(scalar); ok && s.Kind() == value.Float {
		return s.Float(), true
	}
	n, ok := integer(x)
	return float64(n), ok
}

func (s *scope) comprehension(n *python.Comprehension) object {
	if n.Value != nil || slices.ContainsFunc(n.Clauses, func(c python.Clause) bool { return c.Ifs != nil }) {
		return nil
	}
	scopes := []*scope{s}
	for _, clause := range n.Clauses {
		var inner []*scope
		for _, outer := range scopes {
			source := outer.eval(clause.Source)
			items, ok := s.iterate(source)
			if !ok {
				return unreadable(source, s.at(clause.Source))
			}
			for _, item := range items {
				in := outer.inner()
				if inner = append(inner, in); !s.spend(8) || !in.unpack(clause.Target, item) {
					return nil
				}
			}
		}
		scopes = inner
	}
	all := &sequence{at: s.at(n)}
	if n.Bracket == "[" {
		all.kind = list
	}
	for _, in := range scopes {
		all.items = append(all.items, in.eval(n.Item))
	}
	return all
}

func (s *scope) unpack(target python.Node, x object) bool {
	switch target := python.Unparen(target).(type) {
	case *python.Name:
		s.bind(target.ID, &binding{value: x})
		return true
	case *python.Tuple:
		items, ok := s.iterate(x)
		ok = ok && len(items) == len(target.Items)
		for i := 0; ok && i < len(items); i++ {
			ok = s.unpack(target.Items[i], items[i])
		}
		return ok
	}
	return false
}
