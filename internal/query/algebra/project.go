package algebra

import (
	"fmt"
	"slices"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/query/expr"
)

// Item is one argument of a projection or an aggregation.
type Item struct {
	Kind   ItemKind
	Name   string     // the attribute in the result, or the one to drop
	From   string     // the attribute that a Rename or Copy takes
	Expr   *expr.Expr // of a Compute
	Offset int        // where the item was written, for its errors
}

// ItemKind says what an Item does.
type ItemKind uint8

// The kinds of item.
const (
	Keep    ItemKind = iota // 'name'
	KeepAll                 // ...
	Drop                    // '-name'
	Rename                  // name='from'
	Copy                    // name='(from)'
	Compute                 // name='expression'
)

// Project keeps the key of q and the attributes that items ask for. An error is a diag.Fault at its item.
func Project(q *Node, items []Item) (*Node, error) {
	if err := checkItems(q.Heading, items); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(items, hasInnerWindow) {
		return projectWindows(q, items)
	}
	p := projection{places: map[string]int{}}
	uses := map[string][]Item{}
	all := false
	for _, item := range items {
		all = all || item.Kind == KeepAll
		if item.Kind != KeepAll && item.Kind != Compute {
			uses[item.source()] = append(uses[item.source()], item)
		}
	}
	for _, a := range q.Heading {
		if err := p.carry(a, uses[a.Name], all); err != nil {
			return nil, err
		}
	}
	for _, item := range items {
		if item.Kind == Compute {
			e := expr.Typed(item.Expr)
			if err := p.add(Attr{Name: item.Name, Type: e.Type, Nullable: e.Nullable, Domain: e.Domain}, e, item.Offset); err != nil {
				return nil, err
			}
		}
	}
	n := &Node{Op: OpProject, Left: q, Heading: p.heading.keyFirst(), ordered: q.ordered}
	for _, a := range n.Heading {
		n.Exprs = append(n.Exprs, p.exprs[p.places[a.Name]])
	}
	return n.checked()
}

func (item Item) source() string {
	if item.Kind == Rename || item.Kind == Copy {
		return item.From
	}
	return item.Name
}

func checkItems(h Heading, items []Item) error {
	for _, item := range items {
		var err error
		switch item.Kind {
		case KeepAll:
		case Compute:
			err = item.Expr.Err
		case Keep, Drop, Rename, Copy:
			var a Attr
			a, err = h.Find(item.source())
			if a.Key && item.Kind == Drop {
				err = fmt.Errorf("cannot exclude %s: it is in the primary key", a.Name)
			}
		}
		if err != nil {
			return diag.At(item.Offset, err)
		}
	}
	return nil
}

// projection gathers attributes in the order in which they are added. Its three slices have an entry for each.
type projection struct {
	heading Heading
	exprs   []*expr.Expr
	offsets []int          // where each was asked for
	places  map[string]int // by name
}

// carry adds a under its own name where it is kept, and under each new name that uses give it.
func (p *projection) carry(a Attr, uses []Item, all bool) error {
	has := func(kind ItemKind) bool {
		return slices.ContainsFunc(uses, func(item Item) bool { return item.Kind == kind })
	}
	kept := (has(Keep) || (a.Key || all) && !has(Rename)) && !has(Drop)
	if kept {
		if err := p.add(a, a.Expr(), 0); err != nil {
			return err
		}
	}
	needsKey := a.Key && !kept
	for _, item := range uses {
		if item.Kind != Rename && item.Kind != Copy || kept && item.Kind == Rename && item.Name == a.Name {
			continue
		}
		named := a
		named.Name, named.Key = item.Name, needsKey && item.Kind == Rename
		needsKey = needsKey && !named.Key
		if err := p.add(named, a.Expr(), item.Offset); err != nil {
			return err
		}
	}
	return nil
}

func (p *projection) add(a Attr, e *expr.Expr, offset int) error {
	if i, taken := p.places[a.Name]; taken {
		return diag.Faultf(max(offset, p.offsets[i]), "duplicate attribute %s: rename or exclude one of them", diag.Quote(a.Name))
	}
	p.places[a.Name] = len(p.exprs)
	p.heading, p.exprs, p.offsets = append(p.heading, a), append(p.exprs, e), append(p.offsets, offset)
	return nil
}
