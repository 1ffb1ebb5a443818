package schemaparse

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/schema/collation"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
)

// Failure says why Link left a draft out. Drafts go by their index.
type Failure struct {
	Draft int
	// Cause is the draft itself if it has errors, and else the ancestor that has.
	Cause int
	// Errors are the draft's own. They wrap the errors of Link's parent function.
	Errors Diagnostics
}

// Link resolves drafts in any order. The pipeline holds all but the failures:
// the drafts with errors, and their descendants. The list holds every error and warning.
//
// If parent is not nil, it turns the reference of a foreign key into the one
// to look up, such as schema.Name. It is not asked about a part's master or master.Sibling.
func Link(drafts []Draft, parent func(draft int, reference string) (string, error)) (*Pipeline, []Failure, Diagnostics) {
	l := newLinker()
	for i, d := range drafts {
		if n := l.add(d); parent != nil {
			n.translate = func(reference string) (string, error) { return parent(i, reference) }
		}
	}
	faults := l.link()
	faults.Sort()
	var failures []Failure
	for _, n := range l.nodes {
		if n.cause != nil {
			errs := slices.DeleteFunc(n.faults, func(d *diag.Diagnostic) bool { return d.Warning })
			if refusal := l.refusals[n.Schema]; refusal != nil && n.cause == n {
				errs = append(errs, refusal)
			}
			errs.Sort()
			failures = append(failures, Failure{Draft: n.index, Cause: n.cause.index, Errors: errs})
		}
	}
	return l.pipeline(), failures, faults
}

// linker resolves each table once, after its parents.
type linker struct {
	catalog
	schemas  map[string]*model.Schema
	byFolded map[string]string // schema names, by their lower case
	byStored map[string]*node
	path     []*node                     // the tables that wait for a parent
	refusals map[string]*diag.Diagnostic // of schema names
}

// node is a draft on its way to a table.
type node struct {
	definition.Draft
	index      int
	translate  func(reference string) (string, error) // if not nil, gives the reference to look up
	unreadable bool                                   // it has no text, for a reason that is reported

	depth   int // in the linker's path, from 1, while it is there
	waiting int // the offset of the reference that it follows then; -1 for its master
	done    bool
	inCycle bool
	table   *model.Table
	faults  diag.List
	cause   *node // nil if it is sound
}

func newLinker() *linker {
	return &linker{
		catalog: newCatalog(), schemas: map[string]*model.Schema{}, byFolded: map[string]string{},
		byStored: map[string]*node{}, refusals: map[string]*diag.Diagnostic{},
	}
}

// schema registers a schema, and reports a bad name once.
func (l *linker) schema(name string, pos diag.Pos) {
	if l.schemas[name] != nil || l.refusals[name] != nil || name == unnamed {
		return
	}
	err := definition.CheckSchemaName(name)
	if other, clash := l.byFolded[strings.ToLower(name)]; clash {
		err = fmt.Errorf("the schemas %s and %s differ only in case, which SQLite ignores", other, name)
	}
	if err != nil {
		l.refusals[name] = &diag.Diagnostic{Pos: pos, Message: err.Error()}
		return
	}
	l.schemas[name], l.byFolded[strings.ToLower(name)] = &model.Schema{Name: name}, name
}

// add takes a draft from any source.
func (l *linker) add(d definition.Draft) *node {
	n := &node{Draft: d, index: len(l.nodes)}
	l.schema(d.Schema, d.Pos)
	if s := l.schemas[d.Schema]; s != nil {
		s.DataJoint, s.Unprefixed = cmp.Or(s.DataJoint, d.DataJoint), s.Unprefixed || d.Unprefixed
	}
	if first := l.enter(n); first != nil && d.Schema != unnamed {
		n.faults.Errorf(d.Pos, "duplicate table %s%s", d.FullName(), place(", first at ", first.Pos))
	}
	return n
}

func place(before string, pos diag.Pos) string {
	if pos.File == "" {
		return ""
	}
	return before + pos.String()
}

// link resolves every draft, and returns all that it reported.
func (l *linker) link() diag.List {
	var faults diag.List
	for _, name := range slices.Sorted(maps.Keys(l.refusals)) {
		faults = append(faults, l.refusals[name])
	}
	if len(l.nodes) > maxTables {
		l.refuseAll(l.nodes[maxTables])
	}
	for _, n := range l.nodes {
		l.visit(n)
	}
	for _, n := range l.nodes {
		faults = append(faults, n.faults...)
		if n.cause == nil {
			l.schemas[n.Schema].Tables = append(l.schemas[n.Schema].Tables, n.table)
		}
	}
	return faults
}

// maxTables bounds how deep visit can go.
const maxTables = 50_000

func (l *linker) refuseAll(excess *node) {
	excess.faults.Errorf(excess.Pos, "the pipeline has more than %d tables", maxTables)
	for _, n := range l.nodes {
		n.done, n.cause = true, excess
	}
}

func (l *linker) visit(n *node) {
	if n.done {
		return
	}
	l.path = append(l.path, n)
	n.depth = len(l.path)
	if !n.unreadable {
		l.resolve(n)
	}
	if n.cause == nil && n.faults.Err() == nil && n.table != nil {
		l.claimStoredName(n)
	}
	if n.faults.Err() != nil || n.cause == nil && (n.table == nil || l.schemas[n.Schema] == nil) {
		n.cause = n
	}
	l.path, n.depth, n.done = l.path[:len(l.path)-1], 0, true
}

func (l *linker) resolve(n *node) {
	if s := l.schemas[n.Schema]; s != nil {
		n.DataJoint, n.Unprefixed = s.DataJoint, s.Unprefixed
	}
	def, faults := definition.Parse(n.Text)
	n.faults = append(n.faults, faults...)
	offsets := map[string]int{}
	for _, parent := range slices.Backward(def.Parents()) {
		offsets[parent.Text] = parent.Offset
	}
	offsets[definition.Master] = -1
	n.table, faults = definition.Resolve(n.Draft, def, func(reference string) (*model.Table, error) {
		parent, err := l.parentOf(n, reference)
		if err != nil {
			n.cause = n
			return nil, err
		}
		n.waiting = offsets[reference]
		return l.follow(n, parent)
	})
	n.faults = append(n.faults, faults...)
	for _, line := range def.Lines {
		if line.Attribute == nil {
			continue
		}
		if a, b, found := collation.Alike(line.Attribute.Type.Members); found {
			n.faults.Warnf(n.Text.Pos(line.Offset), "MySQL's default collation cannot tell the enum members %s and %s apart", diag.Quote(a), diag.Quote(b))
		}
	}
}

// follow resolves a parent. One with errors still serves, so that the child's own faults are found in the same run.
func (l *linker) follow(child, parent *node) (*model.Table, error) {
	if parent.depth > 0 {
		l.reportCycle(child, l.path[parent.depth-1:])
		return nil, definition.ErrReported
	}
	l.visit(parent)
	if child.cause == nil {
		child.cause = parent.cause
	}
	if parent.cause != nil {
		return parent.table, definition.ErrReported
	}
	return parent.table, nil
}

// reportCycle blames the last foreign key of a cycle, but never a part's tie to its master.
func (l *linker) reportCycle(child *node, cycle []*node) {
	blamed := child
	if child.waiting < 0 && len(cycle) > 1 {
		blamed = cycle[len(cycle)-2]
	}
	if !blamed.inCycle { // a part asks for its master twice
		blamed.inCycle = true
		blamed.faults.Errorf(blamed.Text.Pos(blamed.waiting), "the foreign keys form a cycle: %s", showCycle(cycle, (*node).FullName))
	}
	child.cause, blamed.cause = blamed, blamed
}

// showCycle writes a -> b -> a, without the middle of a long cycle.
func showCycle[T any](cycle []T, name func(T) string) string {
	const longest = 20
	var names []string
	for _, member := range cycle[:min(len(cycle), longest)] {
		names = append(names, name(member))
	}
	if len(cycle) > longest {
		names[longest-2], names[longest-1] = "…", name(cycle[len(cycle)-1])
	}
	return strings.Join(append(names, names[0]), " -> ")
}

func (l *linker) claimStoredName(n *node) {
	stored := n.Schema + "." + n.table.StoredName()
	if first := l.byStored[stored]; first == nil {
		l.byStored[stored] = n
	} else if first.Name != n.Name {
		n.faults.Errorf(n.Pos, "%s would be stored as %s, as is %s%s", n.Name, stored, first.Name, place(" at ", first.Pos))
	}
}

// pipeline returns the sound tables, and whatever else their schemas were given, in order.
func (l *linker) pipeline() *model.Pipeline {
	p := &model.Pipeline{}
	for _, name := range slices.Sorted(maps.Keys(l.schemas)) {
		if s := l.schemas[name]; s.Tables != nil || s.Queries != nil || s.Collections != nil {
			slices.SortFunc(s.Tables, func(a, b *model.Table) int { return strings.Compare(a.Name, b.Name) })
			slices.SortFunc(s.Queries, func(a, b *model.NamedQuery) int { return strings.Compare(a.Name, b.Name) })
			p.Schemas = append(p.Schemas, s)
		}
	}
	return p
}
