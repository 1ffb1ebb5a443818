package yamlfile

import (
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/djgen/djgen/internal/base/diag"
)

// Node is a scalar, a list or a mapping, with any alias followed. The zero Node is
// an absent one, which is null. In its methods, what names the node for a message.
type Node struct {
	file *File
	yaml *yaml.Node
}

func (f *File) node(n *yaml.Node) Node {
	if n.Kind == yaml.AliasNode {
		n = n.Alias
	}
	return Node{f, n}
}

// Exists reports whether the node is in the file.
func (n Node) Exists() bool { return n.yaml != nil }

// IsNull reports whether the node is absent, empty, ~ or null.
func (n Node) IsNull() bool { return !n.Exists() || n.isScalar() && n.yaml.ShortTag() == "!!null" }

// IsList reports whether the node is a sequence.
func (n Node) IsList() bool { return n.Exists() && n.yaml.Kind == yaml.SequenceNode }

// IsMapping reports whether the node is a mapping.
func (n Node) IsMapping() bool { return n.Exists() && n.yaml.Kind == yaml.MappingNode }

func (n Node) isScalar() bool { return n.yaml.Kind == yaml.ScalarNode }

// start returns the node's index in the text of the file.
func (n Node) start() int {
	starts := n.file.yamlStarts
	return min(starts[max(0, min(n.yaml.Line, len(starts))-1)]+max(0, n.yaml.Column-1), len(n.file.text))
}

// Pos returns where an existing node begins.
func (n Node) Pos() diag.Pos { return n.file.pos(n.start()) }

// Errorf reports a fault at an existing node.
func (n Node) Errorf(format string, args ...any) { n.file.Faults.Errorf(n.Pos(), format, args...) }

// Skip notes that a fault keeps the node from being read.
func (n Node) Skip() {
	if !n.Exists() {
		return
	}
	n.file.Unread[n.yaml.Value] = true
	for _, child := range n.yaml.Content {
		Node{n.file, child}.Skip()
	}
}

func (n Node) mustBe(what, shape string) {
	found := diag.Quote(n.yaml.Value)
	switch {
	case n.IsList():
		found = "a list"
	case n.IsMapping():
		found = "a mapping"
	case n.IsNull():
		found = "empty"
	}
	n.Errorf("%s must be %s, not %s", what, shape, found)
	n.Skip()
}

// String returns the text of a scalar as written, so 010 and no stay as they are.
// It reports any other node, unless that is absent.
func (n Node) String(what string) (text string, ok bool) {
	if !n.Exists() {
		return "", false
	}
	if !n.isScalar() || n.IsNull() {
		n.mustBe(what, "text")
		return "", false
	}
	return n.yaml.Value, true
}

// List returns the items of a list. Null has none.
func (n Node) List(what string) []Node {
	if n.IsNull() {
		return nil
	}
	if !n.IsList() {
		n.mustBe(what, "a list")
		return nil
	}
	items := make([]Node, len(n.yaml.Content))
	for i, item := range n.yaml.Content {
		items[i] = n.file.node(item)
	}
	return items
}

// OneOrList is List, but takes any other node for a list of one.
func (n Node) OneOrList() []Node {
	if n.IsNull() || n.IsList() {
		return n.List("")
	}
	return []Node{n}
}

// Entry is one key of a mapping, and its value.
type Entry struct {
	Name       string
	Key, Value Node
}

// Entries returns the entries of a mapping in their order, and reports duplicates. Null has none.
func (n Node) Entries(what string) []Entry {
	if n.IsNull() {
		return nil
	}
	if !n.IsMapping() {
		n.mustBe(what, "a mapping")
		return nil
	}
	var entries []Entry
	seen := map[string]Node{}
	for pair := range slices.Chunk(n.yaml.Content, 2) {
		key, val := n.file.node(pair[0]), n.file.node(pair[1])
		name := key.yaml.Value
		switch first, repeated := seen[name]; {
		case !key.isScalar():
			key.mustBe("a key", "text")
		case key.yaml.ShortTag() == "!!merge":
			key.Errorf("the merge key << is not supported; write the entries out")
		case repeated:
			key.Errorf("duplicate key %s in %s, first on line %d", diag.Quote(name), what, first.Pos().Line)
		default:
			seen[name] = key
			entries = append(entries, Entry{name, key, val})
			continue
		}
		val.Skip()
	}
	return entries
}

// Fields is a mapping whose keys are known beforehand.
type Fields struct {
	values  map[string]Node
	excused map[string]bool // keys whose absence a reported fault explains
}

// Fields reads a mapping, and reports each key that is not among the known ones.
func (n Node) Fields(what string, known ...string) Fields {
	f := Fields{map[string]Node{}, map[string]bool{}}
	for _, e := range n.Entries(what) {
		if slices.Contains(known, e.Name) {
			f.values[e.Name] = e.Value
			continue
		}
		hint := "; the keys are " + strings.Join(known, ", ")
		if nearest, ok := diag.Nearest(e.Name, known); ok {
			hint, f.excused[nearest] = diag.Suggest(e.Name, known), true
		}
		e.Key.Errorf("unknown key %s in %s%s", diag.Quote(e.Name), what, hint)
		e.Value.Skip()
	}
	for _, key := range known {
		f.excused[key] = f.excused[key] || !n.IsNull() && !n.IsMapping()
	}
	return f
}

// Get returns the value of a key, which may be absent.
func (f Fields) Get(key string) Node { return f.values[key] }

// Need is Get, but reports an absent key at the owner, unless another fault explains it.
func (f Fields) Need(key string, owner Node, what string) Node {
	n := f.values[key]
	if !n.Exists() && !f.excused[key] {
		owner.Errorf("%s needs the key %q", what, key)
	}
	return n
}
