package migrate_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// A sketch is a pipeline that a test edits at random. It knows each attribute by its identity, whatever it is called.
type sketch struct {
	*rand.Rand
	tables []*table // each after its parents
	names  int
}

type table struct {
	schema, name, tier, comment string
	master                      *table
	attributes                  []*attribute
	links                       []*link
}

type attribute struct {
	name, typeName, fallback, comment, index string
	key, nullable                            bool
}

// link is a foreign key. It renames the attributes that its parent's key had when it was made, if it has an alias.
type link struct {
	parent        *table
	key, nullable bool
	aliases       map[*attribute]*attribute
}

// samples are values of each type, of which some fit its relatives.
var samples = map[string][]string{
	"int8": {"1", "2", "-3", "100"}, "uint8": {"1", "2", "200", "0"}, "int32": {"1", "2", "3", "70000"}, "int64": {"1", "2", "3", "-4"},
	"uint64": {"1", "2", "3", "18446744073709551615"}, "decimal(5,2)": {"1", "2", "2.5", "3"}, "decimal(22,1)": {"1", "2", "3", "4"},
	"varchar(3)": {"a", "b", "c", "d'"}, "varchar(12)": {"a", "b", "c", "longer"}, "char(6)": {"a", "b", "c", "d"},
	"enum('a', 'b', 'c')": {"a", "b", "c"}, "enum('c', 'd', 'a', 'b')": {"a", "b", "d"},
	"date": {"2024-01-05", "2024-02-29", "1999-12-31"}, "datetime": {"2024-01-05", "2024-02-29", "2024-02-29 10:00:00"}, "datetime(3)": {"2024-01-05", "2024-01-06", "2024-01-05 10:00:00.5"},
	"uuid": {"00000000-0000-4000-8000-000000000001", "ff000000-0000-4000-8000-000000000002"},
}

// families are the types between which a value may be converted.
var families = [][]string{
	{"int8", "uint8", "int32", "int64", "uint64", "decimal(5,2)", "decimal(22,1)"},
	{"varchar(3)", "varchar(12)", "char(6)", "enum('a', 'b', 'c')", "enum('c', 'd', 'a', 'b')"},
	{"date", "datetime", "datetime(3)"},
	{"uuid"},
}

func pick[T any](s *sketch, items []T) T { return items[s.IntN(len(items))] }

func (s *sketch) oneIn(n int) bool { return s.IntN(n) == 0 }

func (s *sketch) newName(stem string) string {
	s.names++
	return fmt.Sprint(stem, s.names)
}

func (s *sketch) newAttribute(key bool) *attribute {
	a := &attribute{name: s.newName("a"), typeName: pick(s, pick(s, families)), key: key, nullable: !key && s.oneIn(3)}
	if s.oneIn(3) {
		a.fallback = pick(s, samples[a.typeName])
	}
	return a
}

func (s *sketch) newLink(parent *table, key, renamed bool) *link {
	l := &link{parent: parent, key: key, nullable: !key && s.oneIn(2), aliases: map[*attribute]*attribute{}}
	if renamed {
		for _, a := range parent.key() {
			l.aliases[a] = &attribute{name: s.newName("r")}
		}
	}
	return l
}

func (s *sketch) newTable() {
	t := &table{schema: pick(s, []string{"lab", "zoo"}), name: s.newName("T"), tier: pick(s, tiers), attributes: []*attribute{s.newAttribute(true)}}
	if len(s.tables) > 0 {
		parent := pick(s, s.tables)
		if parent.schema == "zoo" { // two schemas may not refer to each other
			t.schema = "zoo"
		}
		t.links = append(t.links, s.newLink(parent, !s.oneIn(4), s.oneIn(4)))
		if parent.master == nil && s.oneIn(4) {
			t.master, t.schema = parent, parent.schema
		}
		if other := pick(s, s.tables); s.oneIn(2) && t.mayReferTo(other) {
			t.links = append(t.links, s.newLink(other, false, other == parent || s.oneIn(2)))
		}
	}
	for range s.IntN(4) {
		t.attributes = append(t.attributes, s.newAttribute(false))
	}
	s.tables = append(s.tables, t)
}

var tiers = []string{"manual", "lookup", "imported", "computed"}

func (t *table) mayReferTo(parent *table) bool { return t.schema == "zoo" || parent.schema == "lab" }

func (t *table) class() string {
	if t.master != nil {
		return t.master.name + "." + t.name
	}
	return t.name
}

// inherited returns what a link's table calls an attribute of its parent's key.
func (l *link) inherited(a *attribute) *attribute { return cmp.Or(l.aliases[a], a) }

// part returns the attributes of the key, or the others, with any that the key has too.
func (t *table) part(key bool) (all []*attribute) {
	for _, l := range t.links {
		for _, a := range l.parent.key() {
			if l.key == key && !slices.Contains(all, l.inherited(a)) {
				all = append(all, l.inherited(a))
			}
		}
	}
	for _, a := range t.attributes {
		if a.key == key {
			all = append(all, a)
		}
	}
	return all
}

func (t *table) key() []*attribute { return t.part(true) }

// all returns the attributes in the definition's order.
func (t *table) all() []*attribute {
	key := t.key()
	return append(key, slices.DeleteFunc(t.part(false), func(a *attribute) bool { return slices.Contains(key, a) })...)
}

func (l *link) line() string {
	var renames []string
	for _, a := range l.parent.key() {
		if alias := l.aliases[a]; alias != nil {
			renames = append(renames, alias.name+"='"+a.name+"'")
		}
	}
	line := "-> "
	if l.nullable {
		line += "[nullable] "
	}
	line += l.parent.schema + "." + l.parent.class()
	if len(renames) > 0 {
		line += ".proj(" + strings.Join(renames, ", ") + ")"
	}
	return line
}

func (a *attribute) line() string {
	line := a.name
	if a.nullable {
		line += " = null"
	} else if a.fallback != "" {
		line += ` = "` + a.fallback + `"`
	}
	return line + " : " + a.typeName + " # " + a.comment
}

func (t *table) definition() string {
	lines := []string{"# " + t.comment}
	for _, key := range []bool{true, false} {
		for _, l := range t.links {
			if l.key == key {
				lines = append(lines, l.line())
			}
		}
		for _, a := range t.attributes {
			if a.key == key {
				lines = append(lines, a.line())
			}
		}
		if key {
			lines = append(lines, "---")
		}
	}
	for _, a := range t.attributes {
		if a.index != "" {
			lines = append(lines, a.index+" ("+a.name+")")
		}
	}
	return strings.Join(lines, "\n")
}

func (s *sketch) text() string {
	var files []string
	for _, schema := range []string{"lab", "zoo"} {
		var tables []string
		for _, t := range s.tables {
			if t.schema != schema || t.master != nil {
				continue
			}
			var parts []string
			for _, part := range s.tables {
				if part.master == t {
					parts = append(parts, fmt.Sprintf("%s: {definition: %q}", part.name, part.definition()))
				}
			}
			tables = append(tables, fmt.Sprintf("  %s: {tier: %s, definition: %q, parts: {%s}}\n", t.name, t.tier, t.definition(), strings.Join(parts, ", ")))
		}
		if len(tables) > 0 {
			files = append(files, "schema: "+schema+"\ntables:\n"+strings.Join(tables, ""))
		}
	}
	return strings.Join(files, "---\n")
}

// edit makes one change, if the table and the attribute that it picks allow it.
func (s *sketch) edit() {
	t := pick(s, s.tables)
	a := pick(s, t.attributes)
	switch s.IntN(18) {
	case 0, 1:
		a.name = s.newName("n")
	case 2, 3, 4:
		family := families[slices.IndexFunc(families, func(types []string) bool { return slices.Contains(types, a.typeName) })]
		a.typeName, a.fallback = pick(s, family), ""
	case 5, 6:
		t.attributes = slices.Insert(t.attributes, s.IntN(len(t.attributes)+1), s.newAttribute(s.oneIn(2)))
	case 7:
		if a != t.attributes[0] && (!a.key || len(t.key()) > 1) {
			t.attributes = slices.DeleteFunc(t.attributes, func(other *attribute) bool { return other == a })
		}
	case 8:
		a.nullable = !a.nullable && !a.key
	case 9:
		a.fallback, a.comment, t.comment = pick(s, samples[a.typeName]), s.newName("it's "), s.newName("é")
	case 10:
		a.key, a.nullable = true, false
	case 11:
		a.index = pick(s, []string{"", "index", "unique index"})
	case 12:
		t.name = s.newName("N")
	case 13:
		t.tier = pick(s, tiers)
	case 14:
		s.newTable()
	case 15:
		isChild := func(other *table) bool {
			return slices.ContainsFunc(other.links, func(l *link) bool { return l.parent == t }) || other.master == t
		}
		hasCompany := func(other *table) bool { return other != t && other.schema == t.schema }
		if !slices.ContainsFunc(s.tables, isChild) && slices.ContainsFunc(s.tables, hasCompany) {
			s.tables = slices.DeleteFunc(s.tables, func(other *table) bool { return other == t })
		}
	case 16:
		if parent := pick(s, s.tables); slices.Index(s.tables, parent) < slices.Index(s.tables, t) && t.mayReferTo(parent) {
			t.links = append(t.links, s.newLink(parent, false, true))
		}
	case 17:
		t.links = slices.DeleteFunc(t.links, func(l *link) bool { return !l.key && s.oneIn(2) })
	}
}
