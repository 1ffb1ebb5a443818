package algebratest

import (
	"fmt"
	"slices"
	"strings"

	"pgregory.net/rapid"
)

// dice makes even choices. Those of rapid favour small numbers, which would make shallow, dull trees.
type dice struct{ t *rapid.T }

var coin = rapid.Bool()

func (d dice) below(n int) int {
	scale, roll := 1, 0
	for ; scale < 8*n; scale *= 2 {
		if roll *= 2; coin.Draw(d.t, "bit") {
			roll++
		}
	}
	return roll * n / scale
}

func (d dice) chance(percent int) bool { return d.below(100) >= 100-percent }

func pick[T any](d dice, from []T) T { return from[d.below(len(from))] }

// some picks at most n different elements, and rarely none.
func some[S ~[]T, T any](d dice, from S, n int) (out S) {
	if d.chance(8) {
		return nil
	}
	from = slices.Clone(from)
	for range min(1+d.below(n), len(from)) {
		i := d.below(len(from))
		out = append(out, from[i])
		from = slices.Delete(from, i, i+1)
	}
	return out
}

func times[T any](n int, f func() T) []T {
	return each(make([]struct{}, n), func(struct{}) T { return f() })
}

// Few names make many namesakes.
var names = strings.Fields("a b c d e f g h i j k m n p q r s u v w order group")

const schemaName = "world"

type table struct {
	name  string
	lines []string
	relation
	// fillers give a row the cells of one line each, or report that they cannot.
	fillers []func(row) bool
}

type world []*table

func makeWorld(t *rapid.T) world {
	d := dice{t}
	var w world
	usual, rows, plain := map[string]typ{}, 16, storedTypes[0]
	if d.chance(25) { // larger tables get other plans
		rows, plain.samples = 100, strings.Fields("-1 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 100 255")
	}
	for _, name := range names {
		if usual[name] = pick(d, storedTypes); d.chance(15 + rows/3) {
			usual[name] = plain
		}
	}
	for i := range 7 {
		next := &table{name: fmt.Sprintf("T%d", i)}
		parents := filter(w, func(p *table) bool { return len(p.heading.key()) > 0 && len(p.heading.key()) < 4 && len(p.rows) > 0 })
		section := func(key bool, references, own int) {
			for _, p := range some(d, parents, 2) {
				if references--; references >= 0 {
					next.refer(d, p, key)
				}
			}
			for range own {
				next.define(d, usual, key)
			}
		}
		if i == 0 || !d.chance(8) {
			section(true, pick(d, []int{0, 1, 1, 1, 2}), 0)
			if len(next.heading) == 0 || d.chance(60) {
				next.define(d, usual, true)
			}
		}
		next.lines = append(next.lines, "---")
		section(false, d.below(3), 1+d.below(3))
		if i == 0 || !d.chance(8) {
			next.fill(4 + d.below(rows))
		}
		w = append(w, next)
	}
	return w
}

func (t *table) freeName(d dice, taken heading) string {
	return pick(d, filter(names, func(n string) bool { return !t.heading.has(n) && !taken.has(n) }))
}

func (t *table) define(d dice, usual map[string]typ, key bool) {
	name := t.freeName(d, nil)
	ty, nullable := usual[name], !key && d.chance(60)
	if d.chance(15) {
		ty = pick(d, storedTypes)
	}
	place := schemaName + "." + t.name + "." + name
	t.heading = append(t.heading, attribute{name, ty, key, place, place})
	line := name + " : " + ty.declared
	if nullable {
		line = name + " = null : " + ty.declared
	}
	t.lines = append(t.lines, line)
	t.fillers = append(t.fillers, func(r row) bool {
		if r[name] = ty.read(pick(d, ty.samples)); nullable && d.chance(30) {
			r[name] = cell{}
		}
		return true
	})
}

// refer adds a foreign key, which overlaps where the table has a homologous namesake already.
func (t *table) refer(d dice, parent *table, key bool) {
	nullable := !key && d.chance(70)
	var renames []string
	var added heading
	from := map[string]string{}
	for _, a := range parent.heading.key() {
		old := a.name
		if have, ok := t.heading.find(old); ok && have.lineage != a.lineage || d.chance(15) {
			a.name = t.freeName(d, slices.Concat(added, parent.heading))
			renames = append(renames, fmt.Sprintf("%s='%s'", a.name, old))
		}
		if from[a.name] = old; !t.heading.has(a.name) {
			a.key, a.column = key, schemaName+"."+t.name+"."+a.name
			added = append(added, a)
		}
	}
	if len(added) == 0 {
		return
	}
	line := "-> " + parent.name
	if nullable {
		line = "-> [nullable] " + parent.name
	}
	if renames != nil {
		line += ".proj(" + strings.Join(renames, ", ") + ")"
	}
	t.heading, t.lines = append(t.heading, added...), append(t.lines, line)
	t.fillers = append(t.fillers, func(r row) bool {
		fits := parent.where(func(p row) bool {
			for name, old := range from {
				if r[name].known && compare(r[name], p[old]) != 0 {
					return false
				}
			}
			return true
		}).rows
		chosen := row{}
		if len(fits) > 0 && (!nullable || d.chance(70)) {
			chosen = pick(d, fits)
		}
		for _, a := range added {
			r[a.name] = chosen[from[a.name]]
		}
		return nullable || len(fits) > 0
	})
}

func (t *table) fill(attempts int) {
	for range attempts {
		r := row{}
		if !slices.ContainsFunc(t.fillers, func(fill func(row) bool) bool { return !fill(r) }) {
			t.rows = append(t.rows, r)
		}
	}
	t.rows = each(groups(t.rows, t.heading.key().names()), func(group []row) row { return group[0] })
}

func (w world) schema() string {
	lines := []string{"schema: " + schemaName, "tables:"}
	for _, t := range w {
		lines = append(lines, "  "+t.name+":", "    definition: |", "      "+strings.Join(t.lines, "\n      "))
	}
	return strings.Join(lines, "\n") + "\n"
}
