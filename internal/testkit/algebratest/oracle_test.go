package algebratest

import (
	"errors"
	"maps"
	"slices"
	"strings"
)

var (
	errRefused = errors.New("the specification refuses the query")
	errOpen    = errors.New("the specification leaves the answer open")
)

type attribute struct {
	name    string
	typ     typ
	key     bool
	lineage string // empty if computed
	column  string // the table and column that the values are taken from, or empty
}

type row map[string]cell

func (r row) show(names []string) string {
	cells := make([]string, len(names))
	for i, name := range names {
		cells[i] = r[name].String()
	}
	return strings.Join(cells, ", ")
}

// with returns r and, where r has no such name, the cells of other.
func (r row) with(other row) row {
	both := row{}
	maps.Copy(both, other)
	maps.Copy(both, r)
	return both
}

type heading []attribute

func (h heading) find(name string) (attribute, bool) {
	if i := slices.IndexFunc(h, func(a attribute) bool { return a.name == name }); i >= 0 {
		return h[i], true
	}
	return attribute{}, false
}

func (h heading) has(name string) bool {
	_, ok := h.find(name)
	return ok
}

func (h heading) where(keep func(attribute) bool) heading { return filter(h, keep) }
func (h heading) key() heading                            { return h.where(func(a attribute) bool { return a.key }) }
func (h heading) secondary() heading                      { return h.where(func(a attribute) bool { return !a.key }) }

func (h heading) without(other heading) heading {
	return h.where(func(a attribute) bool { return !other.has(a.name) })
}

func (h heading) names() []string {
	return each(h, func(a attribute) string { return a.name })
}

func (h heading) determines(other heading) bool { return len(other.key().without(h)) == 0 }

// keyed returns h with the given key in front.
func (h heading) keyed(key heading) heading {
	var out heading
	for _, name := range key.names() {
		a, _ := h.find(name)
		a.key = true
		out = append(out, a)
	}
	for _, a := range h.without(key) {
		a.key = false
		out = append(out, a)
	}
	return out
}

func (h heading) nulls() row {
	r := row{}
	for _, a := range h {
		r[a.name] = cell{}
	}
	return r
}

func filter[S ~[]T, T any](s S, keep func(T) bool) S {
	return slices.DeleteFunc(slices.Clone(s), func(v T) bool { return !keep(v) })
}

func each[T, U any](s []T, f func(T) U) []U {
	out := make([]U, len(s))
	for i, v := range s {
		out[i] = f(v)
	}
	return out
}

// relation is the whole answer to a query.
type relation struct {
	heading  heading
	rows     []row
	ordered  bool // the order of the rows is part of the answer
	shuffled bool // the order of the secondary attributes is not
}

// matcher returns the test of two rows on their namesakes.
func matcher(a, b heading, semantic bool) (func(x, y row) bool, error) {
	var names []string
	var open error
	nullMatches := map[string]bool{}
	for _, left := range a {
		right, shared := b.find(left.name)
		switch {
		case !shared:
			continue
		case semantic && (left.lineage == "" || left.lineage != right.lineage):
			return nil, errRefused
		case left.typ.class.numeric() && right.typ.class.textual():
			return nil, errRefused
		case !left.typ.meets(right.typ):
			open = errOpen
		}
		names = append(names, left.name)
		nullMatches[left.name] = left.column != "" && left.column == right.column
	}
	return func(x, y row) bool {
		return !slices.ContainsFunc(names, func(n string) bool {
			return compare(x[n], y[n]) != 0 || !x[n].known && !nullMatches[n]
		})
	}, open
}

func join(a, b relation, semantic, left bool) (relation, error) {
	match, err := matcher(a.heading, b.heading, semantic)
	if err != nil {
		return relation{}, err
	}
	first, second, key := a.heading, b.heading, a.heading.key()
	switch {
	case a.heading.determines(b.heading):
	case left:
		return relation{}, errRefused
	case b.heading.determines(a.heading):
		first, second, key = second, first, b.heading.key()
	default:
		key = append(key, b.heading.key().without(key)...)
	}
	// Where namesakes differ in lineage or type, the left one stays.
	all := slices.Concat(a.heading, b.heading)
	arranged := heading(each(slices.Concat(first, second.without(first)).names(), func(name string) attribute {
		at, _ := all.find(name)
		return at
	}))
	out := relation{heading: arranged.keyed(key), shuffled: a.shuffled || b.shuffled}
	for _, x := range a.rows {
		partners := filter(b.rows, func(y row) bool { return match(x, y) })
		if left && len(partners) == 0 {
			partners = []row{b.heading.nulls()}
		}
		out.rows = append(out.rows, each(partners, x.with)...)
	}
	return out, nil
}

func union(a, b relation) (relation, error) {
	key := a.heading.key()
	if len(key) != len(b.heading.key()) || len(a.heading.secondary().without(b.heading)) != len(a.heading.secondary()) {
		return relation{}, errRefused
	}
	for i, left := range key {
		right, ok := b.heading.key().find(left.name)
		switch {
		case ok && (left.typ.declared == "" || right.typ.declared == ""):
			return relation{}, errOpen
		case !ok || left.typ.declared != right.typ.declared:
			return relation{}, errRefused
		}
		if left.lineage != right.lineage {
			key[i].lineage = ""
		}
		if left.column != right.column {
			key[i].column = ""
		}
	}
	out := relation{heading: slices.Concat(key, a.heading.secondary(), b.heading.secondary()), shuffled: true}
	for _, group := range groups(slices.Concat(a.rows, b.rows), key.names()) {
		out.rows = append(out.rows, group[0].with(group[len(group)-1]).with(out.heading.nulls()))
	}
	return out, nil
}

// groups gathers the rows that agree on some attributes. NULL is a group.
func groups(rows []row, names []string) [][]row {
	var out [][]row
	places := map[string]int{}
	for _, r := range rows {
		id := r.show(names)
		if _, seen := places[id]; !seen {
			places[id] = len(out)
			out = append(out, nil)
		}
		out[places[id]] = append(out[places[id]], r)
	}
	return out
}

// projection is the arguments of proj or aggr.
type projection struct {
	all             bool
	keep, drop      []string
	renames, copies [][2]string // new and old
	computed        []computed
}

type computed struct {
	name string
	term
}

// project gives each row the group of the same index, if there are groups.
func project(a relation, p projection, groups [][]row) (relation, error) {
	out := relation{ordered: a.ordered, shuffled: true}
	from := map[string]string{}
	for _, name := range slices.Concat(p.keep, p.drop) {
		if old, ok := a.heading.find(name); !ok || old.key && slices.Contains(p.drop, name) {
			return out, errRefused
		}
	}
	for _, old := range a.heading {
		now := old
		if i := slices.IndexFunc(p.renames, func(r [2]string) bool { return r[1] == old.name }); i >= 0 {
			now.name = p.renames[i][0]
		} else if !old.key && !slices.Contains(p.keep, old.name) && (!p.all || slices.Contains(p.drop, old.name)) {
			continue
		}
		out.heading, from[now.name] = append(out.heading, now), old.name
	}
	for _, c := range p.copies {
		now, _ := a.heading.find(c[1])
		now.name, now.key = c[0], false
		out.heading, from[now.name] = append(out.heading, now), c[1]
	}
	for _, c := range p.computed {
		out.heading = append(out.heading, attribute{name: c.name, typ: c.typ})
	}
	if len(out.heading.nulls()) != len(out.heading) {
		return out, errRefused
	}
	for i, r := range a.rows {
		now, in := row{}, scope{row: r}
		if groups != nil {
			in.group = groups[i]
		}
		for name, old := range from {
			now[name] = r[old]
		}
		for _, c := range p.computed {
			now[c.name] = c.eval(in)
		}
		out.rows = append(out.rows, now)
	}
	return out, nil
}

func aggregate(a, b relation, p projection, excludeNonmatching bool) (relation, error) {
	match, err := matcher(a.heading, b.heading, true)
	if err != nil || !b.heading.determines(a.heading) {
		return relation{}, errRefused
	}
	kept := relation{heading: a.heading}
	var groups [][]row
	for _, x := range a.rows {
		partners := filter(b.rows, func(y row) bool { return match(x, y) })
		if len(partners) == 0 {
			if excludeNonmatching {
				continue
			}
			partners = []row{b.heading.nulls()}
		}
		kept.rows = append(kept.rows, x)
		groups = append(groups, each(partners, func(y row) row { return y.with(x) }))
	}
	return project(kept, p, groups)
}

// universal is U(names) & b if there are no aggregates, and U(names).aggr(b) otherwise.
func universal(names []string, b relation, aggregates []computed) (relation, error) {
	var distinct relation
	for _, name := range names {
		a, ok := b.heading.find(name)
		if !ok {
			return distinct, errRefused
		}
		a.key = true
		distinct.heading = append(distinct.heading, a)
	}
	all := groups(b.rows, names)
	distinct.rows = each(all, func(group []row) row { return group[0] })
	if len(names) == 0 && len(aggregates) > 0 {
		distinct.rows, all = []row{{}}, [][]row{b.rows}
	}
	return project(distinct, projection{computed: aggregates}, all)
}
