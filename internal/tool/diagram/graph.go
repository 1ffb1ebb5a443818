package diagram

import (
	"maps"
	"slices"
	"strconv"

	"github.com/djgen/djgen/internal/schema/model"
)

// graph is what the templates read. Its IDs are made up, so that no name can be taken for a keyword.
type graph struct {
	Schemas []cluster
	Edges   []edge
	Looks   []look
}

type cluster struct {
	ID, Name string
	Nodes    []node
}

type node struct {
	ID, Name, Comment string
	Look              look
	Focus             bool
}

type edge struct {
	Parent, Child string
	InKey         bool // all its attributes are in the child's key
	WholeKey      bool // and the key has no others, so the dependency is one to one
	Renames       []string
	Unseen        bool // it only keeps a part below a master to which it has no foreign key
}

// look is how a tier is drawn.
type look struct {
	Tier         model.Tier
	Fill, Stroke string
	Round, Small bool
}

var looks = []look{
	model.Manual:   {Tier: model.Manual, Fill: "#D5F0D5", Stroke: "#2E7D32"},
	model.Lookup:   {Tier: model.Lookup, Fill: "#E0E0E0", Stroke: "#616161"},
	model.Imported: {Tier: model.Imported, Fill: "#D3E3FA", Stroke: "#1E5AA8", Round: true},
	model.Computed: {Tier: model.Computed, Fill: "#FAD7D3", Stroke: "#B3261E", Round: true},
	model.Part:     {Tier: model.Part, Fill: "#FFFFFF", Stroke: "#BDBDBD", Small: true},
}

func (d Diagram) graph() graph {
	g := graph{Looks: looks}
	ids, nodes := map[*model.Table]string{}, map[string][]node{}
	for i, t := range d.tables { // parents come first
		ids[t] = "t" + strconv.Itoa(i+1)
		nodes[t.Schema] = append(nodes[t.Schema], node{ids[t], t.Name, t.Comment, looks[t.Tier], t == d.focus})
		for _, fk := range t.ForeignKeys {
			if parent, shown := ids[fk.Parent]; shown {
				e := describe(t, fk)
				e.Parent, e.Child = parent, ids[t]
				g.Edges = append(g.Edges, e)
			}
		}
		if master, shown := ids[t.Master]; shown && !slices.ContainsFunc(t.ForeignKeys, func(fk *model.ForeignKey) bool { return fk.Parent == t.Master }) {
			g.Edges = append(g.Edges, edge{Parent: master, Child: ids[t], Unseen: true})
		}
	}
	for i, name := range slices.Sorted(maps.Keys(nodes)) {
		g.Schemas = append(g.Schemas, cluster{"s" + strconv.Itoa(i+1), name, nodes[name]})
	}
	return g
}

func describe(child *model.Table, fk *model.ForeignKey) edge {
	e := edge{InKey: true}
	for i, from := range fk.Parent.Key() {
		name := fk.Attributes[i]
		e.InKey = e.InKey && child.Attribute(name).Key
		if name != from.Name {
			e.Renames = append(e.Renames, name+" = "+from.Name)
		}
	}
	e.WholeKey = e.InKey && len(fk.Attributes) == len(child.Key())
	return e
}
