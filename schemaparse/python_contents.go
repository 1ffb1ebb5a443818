package schemaparse

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/importer/pysource"
	"github.com/djgen/djgen/internal/schema/collation"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
)

// errContents marks the warning that a table is kept without its contents.
var errContents = errors.New("are left out")

// fillContents gives the linked Python tables their contents, whole or not at all.
// A table is of use without them, so contents that cannot be read are a warning.
func (l *loader) fillContents() {
	written := map[*model.Table]*pysource.Table{}
	var tables []*model.Table
	for t, n := range l.python {
		if n.cause == nil {
			written[n.table], tables = t, append(tables, n.table)
		}
	}
	slices.SortFunc(tables, func(a, b *model.Table) int { return l.python[written[a]].index - l.python[written[b]].index })
	l.widenBools(tables, written)
	for _, table := range model.WithAncestors(tables) {
		if written[table] == nil {
			continue
		}
		if why := l.fill(written[table]); why != nil {
			message := fmt.Sprintf("the contents of %s %v: %s", table.FullName(), errContents, why.Message)
			l.faults = append(l.faults, &diag.Diagnostic{Pos: why.Pos, Message: message, Warning: true, Err: errContents})
		}
	}
}

// widenBools makes an int8 of each bool for which some contents have another number than 0 and 1.
func (l *loader) widenBools(tables []*model.Table, written map[*model.Table]*pysource.Table) {
	wide := map[*model.Attribute]bool{} // by origin
	for _, table := range tables {
		rows, _, _ := written[table].Rows(table) // fill reports what is wrong with them
		for _, row := range rows {
			for i, cell := range row.Cells {
				a := table.Attribute(cell.Name)
				if cell.Name == "" && i < len(table.Attributes) {
					a = table.Attributes[i]
				}
				_, notBool := cell.Value.To(value.Bool)
				if a == nil || a.Type.Kind != value.Bool || cell.Value.Kind() != value.Int || notBool == nil {
					continue
				}
				if source := written[a.Origin.Table]; source != nil && !wide[a.Origin] {
					wide[a.Origin] = true
					l.faults.Warnf(cell.Pos, "%s holds %s here, so it is read as %s, not as %s", a.Name, cell.Value, pysource.SmallNumber, a.Type)
					source.Retype(a.Origin.Name, pysource.SmallNumber)
					l.python[source].Text = source.Text
				}
			}
		}
	}
	number, _, _ := model.ParseType(pysource.SmallNumber)
	for _, table := range l.pipeline().Tables() {
		for _, a := range table.Attributes {
			if wide[a.Origin] {
				a.Type = number.For(a.Origin.Table.DataJoint)
				a.Default, _ = a.Default.To(value.Int) // a bool always is one
			}
		}
	}
}

func (l *loader) fill(t *pysource.Table) (why *diag.Diagnostic) {
	n := l.python[t]
	draft := n.Draft
	var changes diag.List
	if draft.Contents, changes, why = t.Rows(n.table); len(draft.Contents) == 0 {
		return why
	}
	def, _ := definition.Parse(draft.Text) // the linker has reported on the definition
	filled, faults := definition.Resolve(draft, def, func(reference string) (*model.Table, error) {
		parent, err := l.parentOf(n, reference)
		if err != nil {
			return nil, err
		}
		return parent.table, nil
	})
	if i := slices.IndexFunc(faults, func(d *diag.Diagnostic) bool { return !d.Warning }); i >= 0 {
		return faults[i]
	}
	for _, fk := range filled.ForeignKeys {
		respelt, missing := matchParents(filled, fk)
		if missing != "" {
			return &diag.Diagnostic{Pos: fk.Pos, Message: fmt.Sprintf("they refer to %s, which is not in the contents of %s", missing, fk.Parent.FullName())}
		}
		changes = append(changes, respelt...)
	}
	n.table.Contents, l.faults = filled.Contents, append(l.faults, changes...)
	for _, d := range faults {
		if !slices.ContainsFunc(n.faults, func(known *diag.Diagnostic) bool { return known.Pos == d.Pos }) {
			l.faults = append(l.faults, d)
		}
	}
	return nil
}

// matchParents finds the parent of each row in the parent's contents, and returns a key that is missing there, or "".
// MySQL takes Acme for ACME and the other engines do not, so such a row gets its parent's spelling, with a warning.
func matchParents(t *model.Table, fk *model.ForeignKey) (warnings diag.List, missing string) {
	names := model.Names(fk.Parent.Key())
	present, alike := map[string]bool{}, map[collation.Key]map[string]value.Value{}
	for _, row := range fk.Parent.Contents {
		key, _ := rowKey(fk.Parent, row, names)
		present[key] = true
		for _, loose := range looseKeys(fk.Parent, row, names) {
			alike[loose] = row
		}
	}
	for _, row := range t.Contents {
		key, whole := rowKey(t, row, fk.Attributes)
		if !whole || present[key] {
			continue
		}
		loose := looseKeys(t, row, fk.Attributes)
		parent := alike[loose[0]]
		if parent == nil {
			parent = alike[loose[1]]
		}
		if parent == nil {
			return nil, key
		}
		for i, a := range fk.Parent.Key() {
			row[fk.Attributes[i]] = cmp.Or(parent[a.Name], a.Default)
		}
		theirs, _ := rowKey(fk.Parent, parent, names)
		warnings.Warnf(fk.Pos, "the contents refer to %s, which MySQL takes for %s of %s; they get that spelling, which every engine accepts", key, theirs, fk.Parent.FullName())
	}
	if warnings != nil {
		t.Contents = withoutRepeats(t)
	}
	return warnings, ""
}

// withoutRepeats returns the first row of contents that has each key, as DataJoint inserts them.
func withoutRepeats(t *model.Table) (rows []map[string]value.Value) {
	seen := map[string]bool{}
	for _, row := range t.Contents {
		if key, whole := rowKey(t, row, model.Names(t.Key())); !whole || !seen[key] {
			seen[key], rows = true, append(rows, row)
		}
	}
	return rows
}

// looseKeys is rowKey as MySQL's collations see it.
func looseKeys(t *model.Table, row map[string]value.Value, names []string) [2]collation.Key {
	var cells []string
	for _, name := range names {
		v := cmp.Or(row[name], t.Attribute(name).Default)
		cells = append(cells, strings.TrimRight(v.String(), " "))
	}
	return collation.Keys(strings.Join(cells, "|"))
}

func rowKey(t *model.Table, row map[string]value.Value, names []string) (key string, whole bool) {
	cells := make([]string, len(names))
	for i, name := range names {
		a := t.Attribute(name)
		v := cmp.Or(row[name], a.Default)
		if v.IsNull() {
			return "", false
		}
		cells[i] = formatCell(a.Type, v)
	}
	return flowList(cells), true
}
