package pysource

import (
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/lang/python"
)

func (s *scope) call(n *python.Call) object {
	var callee object
	if method, ok := n.Func.(*python.Attribute); ok {
		owner := s.eval(method.X)
		if isData(owner) {
			return s.method(owner, method.Name.ID, n)
		}
		callee = s.attribute(owner, method.Name)
	} else {
		callee = s.eval(n.Func)
	}
	switch callee := alternatives(callee)[0].(type) {
	case stored:
		return callee
	case *result:
		if callee.isSchema && len(n.Args) == 1 { // Table = schema(Table)
			return s.eval(n.Args[0])
		}
	case *class:
		if _, isTable := callee.tier(); isTable {
			return callee
		}
		return &result{n, s, slices.ContainsFunc(callee.ancestors(), makesSchema)}
	case outside:
		if x := s.callOutside(callee, n); x != nil {
			return x
		}
	}
	return &result{n, s, makesSchema(callee)}
}

func makesSchema(x object) bool {
	name, _ := x.(outside)
	return strings.HasPrefix(string(name), "datajoint") && strings.EqualFold(name.last(), "schema")
}

// argument returns the argument at a position or of a name, or nil.
func argument(n *python.Call, position int, names ...string) python.Node {
	for _, k := range n.Keywords {
		if slices.Contains(names, k.Name.ID) {
			return k.Value
		}
	}
	if 0 <= position && position < len(n.Args) {
		return n.Args[position]
	}
	return nil
}

func (s *scope) callOutside(callee outside, n *python.Call) object {
	if last := callee.last(); last == "create_virtual_module" || last == "VirtualModule" || last == "virtual_schema" {
		return s.virtualModule(n, count(last != "virtual_schema"))
	}
	if callee == "dict" {
		return s.newDict(n)
	}
	builtin := builtins(callee)
	if builtin == nil || len(n.Keywords) > 0 {
		return nil
	}
	args, ok := s.sequence(s.at(n), tuple, n.Args).(*sequence)
	if !ok || len(args.items) == 0 {
		return nil
	}
	return builtin(s, s.at(n), args.items)
}

func (s *scope) virtualModule(n *python.Call, position int) object {
	name := s.literalName(argument(n, position, "schema_name"))
	if name == "" {
		return nil
	}
	return stored(s.module.project.renamed(name))
}

func (s *scope) newDict(n *python.Call) object {
	m := &mapping{at: s.at(n)}
	for _, arg := range n.Args {
		if star, ok := arg.(*python.Starred); ok {
			arg = star.X
		}
		if !s.update(m, s.eval(arg)) {
			return nil
		}
	}
	for _, k := range n.Keywords {
		m.set(k.Name.ID, s.eval(k.Value))
	}
	return m
}

// builtins returns the function of that name, or nil. It takes at least one argument, and gives nil if it cannot tell.
func builtins(name outside) func(s *scope, at place, args []object) object {
	switch name {
	case "zip":
		return (*scope).zip
	case "enumerate":
		return (*scope).enumerate
	case "range":
		return (*scope).count
	case "list":
		return func(s *scope, at place, args []object) object { return s.collect(at, list, args[0]) }
	case "tuple":
		return func(s *scope, at place, args []object) object { return s.collect(at, tuple, args[0]) }
	case "str":
		return func(s *scope, at place, args []object) object { return s.concatenate(at, args[:1]) }
	case "uuid.UUID":
		return parser(value.UUID)
	case "decimal.Decimal":
		return parser(value.Dec)
	case "datetime.date":
		return moment(value.Day)
	case "datetime.datetime":
		return moment(value.DateTime)
	case "textwrap.dedent":
		return (*scope).dedent
	case "importlib.import_module":
		return (*scope).importModule
	}
	return nil
}

func (s *scope) importModule(_ place, args []object) object {
	if name, ok := args[0].(text); ok && len(args) == 1 {
		return s.module.find(0, name.String())
	}
	return nil
}

func (s *scope) collect(at place, kind sequenceKind, x object) object {
	if items, ok := s.iterate(x); ok {
		return &sequence{at, kind, items}
	}
	return unreadable(x, at)
}

func (s *scope) zip(at place, args []object) object {
	var rows []object
	for column, arg := range args {
		items, ok := s.iterate(arg)
		if !ok {
			return unreadable(arg, at)
		}
		if column == 0 {
			for _, item := range items {
				rows = append(rows, &sequence{at: placeOf(item, at), kind: tuple})
			}
		}
		rows = rows[:min(len(rows), len(items))]
		for i, row := range rows {
			row := row.(*sequence)
			row.items = append(row.items, items[i])
		}
	}
	return &sequence{at, iterable, rows}
}

func placeOf(x object, otherwise place) place {
	switch x := x.(type) {
	case scalar:
		return x.at
	case text:
		return x[0].at
	case *sequence:
		return x.at
	case *mapping:
		return x.at
	}
	return otherwise
}

func (s *scope) enumerate(at place, args []object) object {
	items, ok := s.iterate(args[0])
	start, okStart := integers(args[1:], 0)
	if !ok || !okStart {
		return nil
	}
	return s.zip(at, []object{s.steps(at, start[0], start[0]+len(items), 1), args[0]})
}

// integers returns the arguments, followed by the defaults.
func integers(args []object, defaults ...int) ([]int, bool) {
	var all []int
	for _, arg := range args {
		n, ok := integer(arg)
		if !ok {
			return nil, false
		}
		all = append(all, n)
	}
	return append(all, defaults...), true
}

// count is range.
func (s *scope) count(at place, args []object) object {
	n, ok := integers(args, 1)
	switch {
	case ok && len(args) == 1:
		return s.steps(at, 0, n[0], 1)
	case ok && n[2] != 0:
		return s.steps(at, n[0], n[1], n[2])
	}
	return nil
}

func (s *scope) steps(at place, from, to, step int) object {
	if !s.spend(4 * min(max(0, (to-from)/step), maxWork)) {
		return unknown{at, tooLarge}
	}
	all := &sequence{at: at}
	for i := from; step > 0 && i < to || step < 0 && i > to; i += step {
		all.items = append(all.items, scalar{at, value.OfInt(int64(i))})
	}
	return all
}

func parsed(at place, kind value.Kind, written string) object {
	v, err := value.Parse(kind, written)
	if err != nil {
		return nil
	}
	return scalar{at, v}
}

func parser(kind value.Kind) func(*scope, place, []object) object {
	return func(_ *scope, at place, args []object) object {
		written, _ := args[0].(text)
		return parsed(at, kind, written.String())
	}
}

func moment(kind value.Kind) func(*scope, place, []object) object {
	return func(_ *scope, at place, args []object) object {
		n, ok := integers(args, 0, 0, 0, 0)
		if !ok || len(args) < 3 {
			return nil
		}
		written := fmt.Sprintf("%04d-%02d-%02d", n[0], n[1], n[2])
		if kind == value.DateTime {
			written += fmt.Sprintf(" %02d:%02d:%02d.%06d", n[3], n[4], n[5], n[6])
		}
		return parsed(at, kind, written)
	}
}

func (s *scope) method(owner object, name string, n *python.Call) object {
	switch owner := owner.(type) {
	case text:
		return s.textMethod(owner, name, n)
	case *mapping:
		values := &sequence{at: owner.at}
		for _, key := range owner.keys {
			values.items = append(values.items, owner.values[key])
		}
		switch name {
		case "keys":
			return s.collect(owner.at, iterable, owner)
		case "values":
			return s.collect(owner.at, iterable, values)
		case "items":
			return s.zip(owner.at, []object{owner, values})
		case "copy":
			return owner
		}
	}
	return nil
}
