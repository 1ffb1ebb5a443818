package pysource

import (
	"cmp"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/lang/python"
)

// schema is a schema object.
type schema struct {
	name          string
	isGuessed     bool // its name is
	isWhole       bool // its name is a literal, which the config leaves as it is
	isComputed    bool // its name is built around a literal, as with a prefix
	isOldSpelling bool // it is made by dj.schema, which DataJoint 2 lacks
	isCertain     bool // it is made by DataJoint, not merely called a schema
	// What calls of activate say.
	activated []string
	linking   []*module
}

func (p *project) schemaObject(r *result) *schema {
	if p.schemas[r] == nil {
		p.schemas[r] = &schema{isCertain: r.isSchema, isOldSpelling: same(alternatives(r.scope.eval(r.call.Func))[0], outside("datajoint.schema"))}
	}
	return p.schemas[r]
}

// followCalls finds schema(Table), schema.activate(name) and module.activate(name, linking_module=…).
func (m *module) followCalls() {
	for _, call := range m.calls {
		m.project.work = 0
		method, isMethod := call.Func.(*python.Attribute)
		if isMethod && method.Name.ID == "activate" && !m.isTest {
			for _, owner := range alternatives(m.scope.eval(method.X)) {
				m.activate(owner, call)
			}
		} else if len(call.Args) > 0 && isCalledSchema(call.Func) && dotted(call.Args[0]) != "" {
			if c, ok := m.scope.eval(call.Args[0]).(*class); ok && c.scope.module == m {
				c.decorated = call.Func
			}
		}
	}
}

func isCalledSchema(n python.Node) bool {
	return strings.Contains(strings.ToLower(outside(dotted(n)).last()), "schema")
}

func (m *module) activate(owner object, call *python.Call) {
	if element, ok := owner.(*module); ok {
		owner = element.attribute("schema", nil)
	}
	r, ok := owner.(*result)
	if !ok {
		return
	}
	s := m.project.schemaObject(r)
	if name := m.scope.literalName(argument(call, 0, "schema_name")); name != "" && !slices.Contains(s.activated, name) {
		s.activated = append(s.activated, name)
		s.isComputed = s.isComputed || !same(m.scope.eval(argument(call, 0, "schema_name")), text{{value: name}})
	}
	if n := argument(call, -1, "linking_module"); n != nil {
		x := m.scope.eval(n)
		if name, ok := x.(text); ok {
			x = m.find(0, name.String())
		}
		if linking, ok := x.(*module); ok {
			s.linking = append(s.linking, linking)
		}
	}
}

// spawned returns the table that spawn_missing_classes would give a name in the module, or nil.
func (m *module) spawned(name string) object {
	if !isCapitalized(name) {
		return nil
	}
	for _, call := range m.calls {
		if method, ok := call.Func.(*python.Attribute); ok && (method.Name.ID == "spawn_missing_classes" || method.Name.ID == "make_classes") {
			if r, ok := m.scope.eval(method.X).(*result); ok {
				return stored(m.project.named(r).name + "." + name)
			}
		}
	}
	return nil
}

func isCapitalized(name string) bool { return name != "" && 'A' <= name[0] && name[0] <= 'Z' }

// schema returns the schema that declares the class, or nil.
func (c *class) schema() *schema {
	p, decorators := c.scope.module.project, c.node.Decorators
	if c.decorated != nil {
		decorators = []python.Node{c.decorated}
	}
	var likely *schema
	for _, n := range decorators {
		if call, ok := n.(*python.Call); ok && len(call.Args) == 0 {
			n = call.Func
		}
		for _, x := range alternatives(c.scope.outer.eval(n)) {
			r, isResult := x.(*result)
			switch {
			case isResult && r.isSchema:
				return p.named(r)
			case likely != nil:
			case isResult && (isCalledSchema(n) || isCalledSchema(r.call.Func) || len(decorators) == 1):
				likely = p.named(r)
			case isCalledSchema(n):
				likely = c.scope.module.foreignSchema(x, dotted(n))
			}
		}
	}
	return likely
}

// foreignSchema names a schema object whose making is not in the source after the module that it comes from.
func (m *module) foreignSchema(x object, written string) *schema {
	from := m.name()
	if end := strings.LastIndexByte(written, '.'); end > 0 {
		from = written[:end]
	}
	if name, ok := x.(outside); ok && name.last() != string(name) {
		from = strings.TrimSuffix(string(name), "."+name.last())
	} else if name, ok := x.(stored); ok { // of a virtual module
		schemaName, _, _ := strings.Cut(string(name), ".")
		return &schema{name: schemaName}
	}
	if name, ok := m.project.naming.getEnd(from); ok {
		return &schema{name: name}
	}
	return &schema{name: outside(from).last(), isGuessed: true}
}

// getEnd looks up a dotted name, and then each end of it.
func (s settings) getEnd(name string) (string, bool) {
	for more := true; more; _, name, more = strings.Cut(name, ".") {
		if v, ok := s.get(name); ok {
			return v, true
		}
	}
	return "", false
}

func (p *project) renamed(name string) string {
	configured, _ := p.naming.get(name)
	return cmp.Or(configured, name)
}

// named returns the schema of a call with its name: from the config, else a literal, else the module.
func (p *project) named(r *result) *schema {
	s, m := p.schemaObject(r), r.scope.module
	if s.name != "" {
		return s
	}
	written := argument(r.call, 0, "schema_name", "database")
	found, isWhole := r.scope.literalName(written), false
	if found != "" {
		isWhole = same(r.scope.eval(written), text{{value: found}})
		s.isComputed = !isWhole
	} else if len(s.activated) == 1 {
		found = s.activated[0]
	}
	variable := r.variable()
	configured, ok := p.naming.getEnd(m.name() + "." + variable)
	if !ok && (found == "" || variable == "schema") {
		configured, ok = p.naming.getEnd(m.name())
	}
	if found == "" {
		found = notInName.ReplaceAllString(filepath.Base(m.key), "_")
		if own := strings.Trim(strings.Replace(variable, "schema", "", 1), "_"); own != "" && m.scope.bindings["schema"] != nil {
			found += "_" + own // the file has several
		}
	}
	if !ok {
		configured, ok = p.naming.get(found)
	}
	s.name, s.isGuessed, s.isWhole = cmp.Or(configured, found), !ok && !isWhole, !ok && isWhole
	return s
}

// findWholeNames notes the schemas that the code names whole, while it puts a prefix before others.
// Where it names all of them whole, a connection's prefix can only be meant for all, as for a copy to test with.
func (p *project) findWholeNames() {
	computed := map[string]bool{}
	for _, t := range p.live() {
		if t.schema.isComputed {
			computed[t.Schema] = true
		}
	}
	for _, t := range p.live() {
		t.HasWholeName = t.schema.isWhole && len(computed) > 0 && !computed[t.Schema]
		t.Unprefixed = t.HasWholeName && p.options.Infer
	}
}

// variable is the name that the result was first given.
func (r *result) variable() string {
	for _, name := range slices.Sorted(maps.Keys(r.scope.bindings)) {
		if slices.ContainsFunc(r.scope.bindings[name], func(b *binding) bool { return b.node == python.Node(r.call) }) {
			return name
		}
	}
	return "schema"
}

var (
	notInName    = regexp.MustCompile(`[^\w$-]`)
	placeholders = regexp.MustCompile(`\{[^}]*\}|%(\(\w+\))?[sd]`)
)

// literalName finds the literal in a schema's name: the name of prefix + 'name' or of helper('name'). It may be "".
func (s *scope) literalName(n python.Node) (name string) {
	if n != nil && s.spend(1) {
		s.module.project.deeper(s.at(n), func() object { name = s.literalIn(python.Unparen(n)); return nil })
	}
	return name
}

func (s *scope) literalIn(n python.Node) string {
	switch n := n.(type) {
	case *python.String:
		return n.Value
	case *python.FString:
		return s.lastLiteral(n.Parts)
	case *python.Binary:
		if n.Ops[0].Text == "%" {
			return s.literalInTemplate(n.Operands[0], n.Operands[1:])
		}
		return s.lastLiteral(n.Operands)
	case *python.Tuple:
		return s.lastLiteral(n.Items)
	case *python.List:
		return s.lastLiteral(n.Items)
	case *python.Logical:
		return s.lastLiteral(n.Operands)
	case *python.Conditional:
		return cmp.Or(s.literalName(n.Else), s.literalName(n.Then))
	case *python.Call:
		return s.literalInCall(n)
	case *python.Name:
		if bindings := before(s.bindings[n.ID], n.From); len(bindings) > 0 && bindings[len(bindings)-1].node != nil {
			return s.literalName(bindings[len(bindings)-1].node)
		}
	}
	switch x := alternatives(s.eval(n))[0].(type) {
	case text:
		return x.String()
	case *result:
		return x.scope.literalName(x.call)
	}
	return ""
}

// lastLiteral takes the last part that names something. A prefix alone is no name.
func (s *scope) lastLiteral(parts []python.Node) string {
	for _, part := range slices.Backward(parts) {
		if strings.Contains(strings.ToLower(dotted(part)), "fix") { // prefix, suffix, postfix
			continue
		}
		if name := strings.Trim(s.literalName(part), "_"); name != "" {
			return name
		}
	}
	return ""
}

func (s *scope) literalInTemplate(template python.Node, args []python.Node) string {
	pieces := placeholders.Split(s.literalName(template), -1)
	for i, piece := range slices.Backward(pieces) {
		if name := strings.Trim(piece, "_"); name != "" {
			return name
		}
		if i == len(pieces)-1 {
			if name := s.lastLiteral(args); name != "" {
				return name
			}
		}
	}
	return ""
}

func (s *scope) literalInCall(n *python.Call) string {
	method, isMethod := n.Func.(*python.Attribute)
	switch {
	case isMethod && method.Name.ID == "format":
		return s.literalInTemplate(method.X, n.Args)
	case isMethod && method.Name.ID == "get", outside(dotted(n.Func)).last() == "getenv":
		return s.literalName(argument(n, 1, "default")) // the first argument is the key of a setting
	}
	if name := s.lastLiteral(n.Args); name != "" {
		return name
	}
	return s.literalName(argument(n, -1, "name", "schema_name"))
}
