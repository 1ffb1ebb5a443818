package definition

import (
	"errors"
	"fmt"
	"slices"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/schema/model"
)

// Resolve makes the table of a draft, whose parsed text is def. It asks parent for
// the reference of each foreign key as written, and for Master if the draft is a part.
//
// The table is sound only if neither Parse nor Resolve reported an error, and parent returned none.
// Otherwise it serves only to find the faults of its children, and is nil if not even its key is known.
func Resolve(d Draft, def *Definition, parent func(reference string) (*model.Table, error)) (*model.Table, diag.List) {
	r := resolver{
		draft: d, def: def, parent: parent,
		table: &model.Table{Schema: d.Schema, Name: d.Name, Tier: d.Tier, DataJoint: d.DataJoint, Unprefixed: d.Unprefixed, Comment: def.Comment, Pos: d.Pos},
	}
	r.identity()
	for _, line := range def.Lines {
		switch {
		case len(r.table.Attributes) > maxAttributes:
			r.lose(line) // checkTable refuses the table; going on would take quadratic time
		case line.Attribute != nil:
			r.attribute(line)
		case line.ForeignKey != nil:
			r.foreignKey(line)
		case line.Index == nil:
			r.lose(line)
		}
	}
	for _, line := range def.Lines {
		if line.Index != nil {
			r.index(line)
		}
	}
	r.checkTable()
	r.contents()
	if r.keyLost {
		return nil, r.faults
	}
	return r.table, r.faults
}

type resolver struct {
	draft  Draft
	def    *Definition
	parent func(reference string) (*model.Table, error)
	table  *model.Table
	faults diag.List
	// After a line whose attributes are unknown, a missing attribute is no new fault.
	lost, keyLost bool
	// unsoundParent says that the parent at hand has its key, but may lack other attributes.
	unsoundParent bool
}

func (r *resolver) pos(offset int) diag.Pos { return r.def.text.Pos(offset) }

func (r *resolver) lose(line Line) {
	r.lost = true
	r.keyLost = r.keyLost || line.Key
}

func (r *resolver) report(pos diag.Pos, err error) {
	if err != nil && !errors.Is(err, ErrReported) {
		r.faults = append(r.faults, &diag.Diagnostic{Pos: pos, Message: err.Error(), Err: err})
	}
}

// repeated reports a repeat that DataJoint would pass over in silence.
func (r *resolver) repeated(pos diag.Pos, harmless bool, message string) {
	if harmless || r.draft.Lenient {
		r.faults.Warnf(pos, "%s; it is left out", message)
	} else {
		r.faults.Errorf(pos, "%s", message)
	}
}

// identity finds the master, and checks the table's names.
func (r *resolver) identity() {
	t := r.table
	if r.draft.MasterName() != "" {
		var err error
		t.Tier = model.Part
		t.Master, err = r.parent(Master)
		r.report(t.Pos, err)
	}
	r.report(t.Pos, checkTableName(t))
	r.checkVersionName()
}

func (r *resolver) attribute(line Line) {
	a := line.Attribute.Attribute
	a.Table, a.Origin, a.Pos = r.table, &a, r.pos(line.Offset)
	if first := r.table.Attribute(a.Name); first != nil {
		r.repeated(a.Pos, false, "duplicate attribute "+diag.Quote(a.Name)+firstAt(first.Pos))
		return
	}
	if a.Key && !isIndexable(a.Type) {
		r.faults.Errorf(r.pos(line.Attribute.TypeText.Offset), "an attribute of type %s cannot be in the key", a.Type)
	}
	r.checkPortable(&a)
	r.checkVersion(line.Attribute)
	a.Type = a.Type.For(r.table.DataJoint)
	r.table.Attributes = append(r.table.Attributes, &a)
}

func firstAt(pos diag.Pos) string {
	if pos.Line == 0 {
		return ""
	}
	return fmt.Sprintf(", first on line %d", pos.Line)
}

// find returns the attribute of that name, or reports that there is none.
func (r *resolver) find(name string, pos func() diag.Pos) *model.Attribute {
	a := r.table.Attribute(name)
	if a == nil && !r.lost {
		r.report(pos(), noAttribute(r.table, name, model.Names(r.table.Attributes)))
	}
	return a
}

func noAttribute(t *model.Table, name string, candidates []string) error {
	return fmt.Errorf("%s has no attribute %s%s", t.Name, diag.Quote(name), diag.Suggest(name, candidates))
}

func (r *resolver) index(line Line) {
	if len(line.Index.Attributes) > maxKeyAttributes {
		r.faults.Errorf(r.pos(line.Offset), "an index has at most %d attributes", maxKeyAttributes)
		return
	}
	index := model.Index{Unique: line.Index.Unique}
	for _, w := range line.Index.Attributes {
		pos := func() diag.Pos { return r.pos(w.Offset) }
		switch a := r.find(w.Text, pos); {
		case a == nil:
		case slices.Contains(index.Attributes, a.Name):
			r.faults.Errorf(pos(), "the index names %s twice", diag.Quote(a.Name))
		case !isIndexable(a.Type):
			r.faults.Errorf(pos(), "an attribute of type %s cannot be in an index", a.Type)
		}
		index.Attributes = append(index.Attributes, w.Text)
	}
	if !slices.ContainsFunc(r.table.Indexes, func(other model.Index) bool {
		return other.Unique == index.Unique && slices.Equal(other.Attributes, index.Attributes)
	}) {
		r.table.Indexes = append(r.table.Indexes, index)
	}
}
