package pysource

import (
	"slices"
	"sort"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/lang/python"
)

// scope holds the names that a module, a class, a function or a comprehension binds.
// A binding is evaluated when it is first needed, so the order of imports does not matter.
type scope struct {
	module     *module
	outer      *scope
	class      *class // whose body this is
	inFunction bool
	bindings   map[string][]*binding // in the order written; star imports are under *
}

type binding struct {
	end    int // from where it holds
	branch *branch
	node   python.Node // what a plain assignment assigns
	eval   func() object
	value  object
	busy   bool
}

// branch is a block that may not run.
type branch struct {
	python.Span
	isHandler, isLoop bool
}

func (s *scope) inner() *scope {
	return &scope{module: s.module, outer: s, inFunction: s.inFunction}
}

func (s *scope) at(n python.Node) place { return place{s.module, n.Pos()} }

func (s *scope) bind(name string, b *binding) {
	if s.bindings == nil {
		s.bindings = map[string][]*binding{}
	}
	s.bindings[name] = append(s.bindings[name], b)
}

// declare records what the statements bind.
func (s *scope) declare(body []python.Stmt, in *branch) {
	for _, statement := range body {
		bind := func(name string, eval func() object) {
			s.bind(name, &binding{end: statement.End(), branch: in, eval: eval})
		}
		switch n := statement.(type) {
		case *python.Import:
			s.module.imports = append(s.module.imports, n)
			s.bind(boundName(n), &binding{end: n.End(), branch: in, eval: func() object { return s.imported(n) }})
		case *python.Assign:
			for _, target := range n.Targets {
				s.assign(target, n.Value, in, bind)
			}
			s.noteCall(n.Value)
		case *python.Eval:
			if call, ok := n.X.(*python.Call); ok {
				s.noteCall(call)
				s.effect(call, in, bind)
			}
		case *python.Class:
			c := s.newClass(n)
			bind(n.Name.ID, func() object { return c })
		case *python.Func:
			f, body := &function{n, s}, s.inner()
			body.inFunction = true
			body.declare(n.Body, nil) // for the tables in it
			bind(n.Name.ID, func() object { return f })
		case *python.Block:
			s.block(n, in)
		case *python.Invalid:
			s.spoil(n, bind)
		}
	}
}

func (s *scope) block(n *python.Block, in *branch) {
	if n.Keyword != "try" && n.Keyword != "finally" && n.Keyword != "with" {
		isLoop := n.Keyword == "for" || n.Keyword == "while" || in != nil && in.isLoop
		in = &branch{n.Span, n.Keyword == "except", isLoop}
	}
	if n.Target != nil {
		s.assign(n.Target, n.Target, in, func(name string, eval func() object) {
			s.bind(name, &binding{end: n.Target.End(), branch: in, eval: eval})
		})
	}
	s.declare(n.Body, in)
}

type binder func(name string, eval func() object)

// changed binds a name to something that cannot be known.
func (s *scope) changed(name string, n python.Node, bind binder) {
	bind(name, func() object { return unknown{s.at(n), "a value that is changed at run time"} })
}

func (s *scope) assign(target, x python.Node, in *branch, bind binder) {
	switch target := python.Unparen(target).(type) {
	case *python.Name:
		if in != nil && in.isLoop {
			s.changed(target.ID, target, bind)
		} else {
			bind(target.ID, func() object { return s.eval(x) })
			bindings := s.bindings[target.ID]
			bindings[len(bindings)-1].node = x
		}
	case *python.Tuple:
		values, ok := x.(*python.Tuple)
		for i, item := range target.Items {
			if ok && len(values.Items) == len(target.Items) {
				s.assign(item, values.Items[i], in, bind)
			} else if name, ok := item.(*python.Name); ok {
				s.changed(name.ID, name, bind)
			}
		}
	case *python.Index:
		if name := subscripted(target); name != nil {
			s.changed(name.ID, target, bind)
		}
	case *python.Attribute:
		if owner, ok := target.X.(*python.Name); ok {
			s.changed(owner.ID+"."+target.Name.ID, target, bind)
		}
	}
}

// subscripted returns the x of x, x[i] or x[i][j], or nil.
func subscripted(n python.Node) *python.Name {
	for index, ok := n.(*python.Index); ok; index, ok = n.(*python.Index) {
		n = index.X
	}
	name, _ := n.(*python.Name)
	return name
}

// noteCall keeps a call that runs on import, which may declare a table or activate a schema.
func (s *scope) noteCall(n python.Node) {
	if call, ok := n.(*python.Call); ok && s.outer == nil {
		s.module.calls = append(s.module.calls, call)
	}
}

// effect records a call that changes a list or a dict.
func (s *scope) effect(call *python.Call, in *branch, bind binder) {
	method, ok := call.Func.(*python.Attribute)
	if !ok || subscripted(method.X) == nil {
		return
	}
	name := subscripted(method.X)
	var added python.Node
	switch method.Name.ID {
	case "append":
		added = &python.List{Span: call.Span, Items: call.Args}
	case "extend":
		added = &python.List{Span: call.Span, Items: starAll(call.Args)}
	case "insert", "update", "pop", "remove", "clear", "setdefault", "add", "sort", "reverse":
	default:
		return
	}
	bind(name.ID, func() object {
		switch before := s.eval(name); before.(type) {
		case *sequence, *mapping:
		default:
			return before // such as a table, which has an insert too
		}
		if added == nil || method.X != python.Node(name) || in != nil && in.isLoop {
			return unknown{s.at(call), "a value that is changed at run time"}
		}
		return s.eval(&python.List{Span: call.Span, Items: starAll([]python.Node{name, added})})
	})
}

func starAll(nodes []python.Node) (starred []python.Node) {
	for _, n := range nodes {
		starred = append(starred, &python.Starred{Span: python.Span{From: n.Pos(), To: n.End()}, X: n})
	}
	return starred
}

// spoil makes sure that an earlier value is not taken for the one that a faulty statement assigns.
func (s *scope) spoil(n *python.Invalid, bind binder) {
	if !s.inFunction || n.Runaway {
		s.module.invalid = append(s.module.invalid, n)
	}
	if n.Name != "" {
		bind(n.Name, func() object {
			return unknown{place{s.module, n.Fault.Offset}, "a statement that is not valid Python (" + n.Fault.Error() + ")"}
		})
	}
}

// lookup returns what a name means at an offset, or nil.
func (s *scope) lookup(name string, offset int) object {
	for in := s; in != nil; in = in.outer {
		if in.class != nil && in != s && (s.class != nil || s.inFunction != in.inFunction) {
			continue // the body of a class is hidden from the classes and methods in it
		}
		if s.inFunction && !in.inFunction {
			offset = len(s.module.text)
		}
		if x := in.own(name, offset, nil); x != nil {
			return x
		}
	}
	return nil
}

// own returns what the scope itself binds to a name before an offset, or nil.
func (s *scope) own(name string, offset int, seen map[*module]bool) object {
	named, stars := before(s.bindings[name], offset), before(s.bindings["*"], offset)
	var found []object
	var fallback object
	var settled *branch
	for len(named)+len(stars) > 0 && len(found) < maxAlternatives {
		var b *binding
		var x object
		if len(stars) == 0 || len(named) > 0 && named[len(named)-1].end > stars[len(stars)-1].end {
			b, named = named[len(named)-1], named[:len(named)-1]
			x = s.force(b)
		} else {
			if seen == nil {
				seen = map[*module]bool{s.module: true}
			}
			b, stars = stars[len(stars)-1], stars[:len(stars)-1]
			x = fromStar(s.force(b), name, seen)
		}
		certain := b.branch == nil || b.branch.From <= offset && offset < b.branch.To
		switch {
		case x == nil || !certain && b.branch == settled:
			continue
		case !certain && b.branch.isHandler:
			fallback = x
		default:
			found = append(found, x)
		}
		if settled = b.branch; certain {
			break
		}
	}
	// A handler's binding matters only where the try may well have failed.
	if fallback != nil && !slices.ContainsFunc(found, isInSource) {
		found = append(found, fallback)
	}
	if found == nil {
		return nil
	}
	return oneOf(found)
}

func isInSource(x object) bool {
	switch x.(type) {
	case unknown, outside, stored:
		return false
	}
	return true
}

func before(bindings []*binding, offset int) []*binding {
	return bindings[:sort.Search(len(bindings), func(i int) bool { return bindings[i].end > offset })]
}

// force evaluates a binding. It gives nil for one that is being evaluated,
// as when a package imports its own module.
func (s *scope) force(b *binding) object {
	if b.value == nil && !b.busy {
		b.busy = true
		b.value = s.module.project.deeper(place{s.module, b.end}, b.eval)
		b.busy = false
	}
	return b.value
}

// fromStar returns what a star import of a module binds to a name, or nil.
func fromStar(source object, name string, seen map[*module]bool) object {
	switch from := source.(type) {
	case *module:
		return from.starred(name, seen)
	case outside:
		if _, isTier := tierOf(outside(name)); from == "datajoint" && (isTier || name == "Schema") {
			return from + "." + outside(name)
		}
	}
	return nil
}

// maxDepth bounds how many names and operations one value may be built through.
const maxDepth = 10 * diag.MaxNesting

func (p *project) deeper(at place, eval func() object) object {
	if p.depth++; p.depth > maxDepth {
		p.depth--
		return unknown{at, "a value that is built in too many steps"}
	}
	x := eval()
	p.depth--
	return x
}
