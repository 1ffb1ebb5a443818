package migrate_test

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/migrate"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
)

var (
	firstSeed = flag.Uint64("seed", 1, "the first seed of TestRandomEdits")
	seeds     = flag.Uint64("seeds", 16, "how many seeds TestRandomEdits tries")
)

// record is a row. It lacks the attributes that are NULL.
type record map[*attribute]value.Value

// version is a table as it was at one time, with its rows.
type version struct {
	resolved   *model.Table
	attributes []*attribute // in the order of resolved's
	own        []*attribute
	keys       map[*link][]*attribute // the key of each link's parent
	records    []record
}

// world is the model of a database.
type world map[*table]*version

func (s *sketch) world(pipeline *model.Pipeline) world {
	w := world{}
	for _, t := range s.tables {
		i := slices.IndexFunc(pipeline.Tables(), func(resolved *model.Table) bool { return resolved.Name == t.class() })
		w[t] = &version{resolved: pipeline.Tables()[i], attributes: t.all(), own: slices.Clone(t.attributes), keys: map[*link][]*attribute{}}
		for _, l := range t.links {
			w[t].keys[l] = l.parent.key()
		}
	}
	return w
}

func (v *version) attribute(a *attribute) *model.Attribute {
	return v.resolved.Attributes[slices.Index(v.attributes, a)]
}

// parentIndex returns which of a parent's rows a row refers to, or -1.
func (w world) parentIndex(t *table, l *link, r record) int {
	return slices.IndexFunc(w[l.parent].records, func(parent record) bool {
		return !slices.ContainsFunc(w[t].keys[l], func(a *attribute) bool { return parent[a] != r[l.inherited(a)] })
	})
}

// admits reports whether a row may join those that a table has.
func (w world) admits(t *table, r record) bool {
	v := w[t]
	for l, key := range v.keys {
		hasNull := slices.ContainsFunc(key, func(a *attribute) bool { return r[l.inherited(a)].IsNull() })
		if !hasNull && w.parentIndex(t, l, r) < 0 {
			return false
		}
	}
	unique := [][]*attribute{t.key()}
	for _, a := range v.attributes {
		if r[a].IsNull() && !v.attribute(a).Nullable {
			return false
		}
		if a.index == "unique index" && slices.Contains(v.own, a) && !r[a].IsNull() {
			unique = append(unique, []*attribute{a})
		}
	}
	return !slices.ContainsFunc(v.records, func(other record) bool {
		return slices.ContainsFunc(unique, func(set []*attribute) bool {
			return !slices.ContainsFunc(set, func(a *attribute) bool { return other[a] != r[a] })
		})
	})
}

func (s *sketch) sample(a *model.Attribute) value.Value {
	v, _ := a.Type.Fit(value.OfString(pick(s, samples[a.Type.Declared])))
	return v
}

// populate makes up some rows.
func (s *sketch) populate(w world) {
	for _, t := range s.tables {
		for range 6 {
			r := record{}
			for _, l := range t.links {
				if parents := w[l.parent].records; len(parents) > 0 && (!l.nullable || !s.oneIn(3)) {
					parent := pick(s, parents)
					for _, a := range l.parent.key() {
						r[l.inherited(a)] = parent[a]
					}
				}
			}
			for _, a := range t.attributes {
				if !a.nullable || s.oneIn(2) {
					r[a] = s.sample(w[t].attribute(a))
				}
			}
			if w.admits(t, r) {
				w[t].records = append(w[t].records, r)
			}
		}
	}
}

func (w world) rows() rows {
	all := rows{}
	for _, v := range w {
		for _, r := range v.records {
			var cells []string
			for _, a := range v.attributes {
				cells = append(cells, r[a].String())
			}
			all[v.resolved.Name] = append(all[v.resolved.Name], strings.Join(cells, "|"))
		}
	}
	return all
}

// sources returns the old links by which a table newly inherits an attribute, with the parent's attribute of each.
func sources(t *table, old, next *version, a *attribute) (links []*link, from []*attribute) {
	for _, l := range t.links {
		for _, key := range next.keys[l] {
			if was, existed := old.keys[l]; existed && l.inherited(key) == a && !slices.Contains(was, key) {
				links, from = append(links, l), append(from, key)
			}
		}
	}
	return links, from
}

// flags says what a user would, and returns the fills. Each rename and drop of an attribute is given only where it is defined.
func (s *sketch) flags(old, next world) (flags []string, fills map[*table]record) {
	fills = map[*table]record{}
	for t, was := range old {
		if next[t] == nil {
			flags = append(flags, "drop-table "+was.resolved.FullName())
		}
	}
	for _, t := range s.tables {
		was, is := old[t], next[t]
		if was == nil {
			continue
		}
		if !strings.HasSuffix("."+was.resolved.Name, "."+t.name) {
			flags = append(flags, "rename-table "+was.resolved.Name+"="+t.class())
		}
		for _, a := range was.attributes {
			name := t.class() + "." + was.attribute(a).Name
			switch stays := slices.Contains(is.attributes, a); {
			case stays && slices.Contains(is.own, a) && was.attribute(a).Name != a.name:
				flags = append(flags, "rename "+name+"="+a.name)
			case !stays && !followsADrop(t, old, next, a):
				flags = append(flags, "drop "+name)
			}
		}
		fills[t] = record{}
		for _, a := range is.attributes {
			links, _ := sources(t, was, is, a)
			lacks := !slices.Contains(was.attributes, a) || was.attribute(a).Nullable
			if resolved := is.attribute(a); lacks && !resolved.Nullable && len(links) == 0 && (resolved.Default.IsNull() || s.oneIn(2)) {
				fills[t][a] = s.sample(resolved)
				flags = append(flags, "fill "+t.class()+"."+a.name+"="+fills[t][a].String())
			}
		}
	}
	return flags, fills
}

// followsADrop reports whether a table inherited an attribute from a parent that loses it.
func followsADrop(t *table, old, next world, a *attribute) bool {
	for l, key := range old[t].keys {
		for _, from := range key {
			if l.inherited(from) == a && next[l.parent] != nil && !slices.Contains(next[l.parent].attributes, from) {
				return true
			}
		}
	}
	return false
}

// carry gives next the rows of old, and reports whether nothing is lost by that.
func (s *sketch) carry(old, next world, fills map[*table]record) bool {
	for _, t := range s.tables {
		was, is := old[t], next[t]
		if was == nil {
			continue
		}
		for _, before := range was.records {
			r := record{}
			for _, a := range is.attributes {
				v, err := is.attribute(a).Type.Fit(before[a])
				if err != nil {
					return false
				}
				links, from := sources(t, was, is, a)
				for i, l := range links {
					if parent := old.parentIndex(t, l, before); v.IsNull() && parent >= 0 {
						v = next[l.parent].records[parent][from[i]]
					}
				}
				if r[a] = cmp.Or(v, fills[t][a]); !slices.Contains(was.attributes, a) {
					r[a] = cmp.Or(r[a], is.attribute(a).Default)
				}
			}
			if !next.admits(t, r) {
				return false
			}
			is.records = append(is.records, r)
		}
	}
	return true
}

// TestRandomEdits migrates online, offline or with a kill on the way. The result must be
// what declare makes, with the rows that the model gives; or a refusal, where the model loses one.
func TestRandomEdits(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		outcomes := map[bool]int{}
		for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
			t.Run(fmt.Sprint(seed), func(t *testing.T) { outcomes[editAtRandom(t, dbtest.New(t, e.Name), seed)]++ })
		}
		t.Logf("%d migrated, %d refused", outcomes[true], outcomes[false])
		if outcomes[true]+outcomes[false] >= 16 && outcomes[true] < outcomes[false] {
			t.Error("too few edits could be carried out to prove much")
		}
	})
}

func editAtRandom(t *testing.T, e dbtest.Engine, seed uint64) (migrated bool) {
	s := &sketch{Rand: rand.New(rand.NewPCG(seed, 0))}
	for range 3 + s.IntN(3) {
		s.newTable()
	}
	oldText := s.text()
	old := s.world(parse(t, oldText))
	s.populate(old)
	p := declared(t, e, oldText, old.rows())
	for range 2 + s.IntN(7) {
		s.edit()
	}
	text := s.text()
	next := s.world(parse(t, text))
	flags, fills := s.flags(old, next)
	t.Logf("from\n%s%q\nto\n%s%q", oldText, old.rows(), text, flags)
	killed := func(p *place, r migrate.Request) error {
		p.killAfter(1+s.IntN(12), r)
		return online(p, r)
	}
	if !s.carry(old, next, fills) {
		p.refuse(pick(s, []way{online, offline}), []string{": ("}, text, flags...)
		return false
	}
	p.migrate(pick(s, []way{online, offline, killed}), text, flags...)
	p.wantLike(text, next.rows())
	return true
}
