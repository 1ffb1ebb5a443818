// Package definition owns DataJoint's table definition language: it parses a
// definition, resolves it against its parents, and prints a table again.
//
// Generated code resolves its tables with this package when a program starts,
// so it stays small and uses neither regexp nor YAML.
package definition

import (
	"errors"
	"fmt"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// Master is the reference by which a part means its master.
const Master = "master"

var (
	// ErrUnknownTable is the cause where a reference names no table.
	ErrUnknownTable = errors.New("unknown table")
	// ErrReported is what a parent function returns for a table whose fault is reported
	// elsewhere, with as much of that table as there is. Resolve then reports nothing that may follow from it.
	ErrReported = errors.New("the parent has a fault")
)

// Draft is a table as written, not yet resolved.
type Draft struct {
	Schema, Name string // Name is Session, or Session.Note for a part
	Tier         model.Tier
	DataJoint    model.Version
	Unprefixed   bool
	Text         diag.Text
	Contents     []DraftRow
	Pos          diag.Pos
	// Lenient is for text that DataJoint has accepted: a repeated attribute,
	// and a row that repeats a key, are left out with a warning.
	Lenient bool
}

// FullName returns schema.Name.
func (d Draft) FullName() string { return d.Schema + "." + d.Name }

// MasterName returns the name of a part's master, and "" for any other table.
func (d Draft) MasterName() string {
	return d.Name[:max(0, strings.LastIndexByte(d.Name, '.'))]
}

// DraftRow is a row of contents. Either every cell has a name or none has.
type DraftRow struct {
	Cells []DraftCell
	Pos   diag.Pos
}

// DraftCell is one value of a row. A String is read as the attribute's type
// demands, and NULL leaves the attribute to its default.
type DraftCell struct {
	Name  string
	Value value.Value
	Pos   diag.Pos
	// NamePos is for a name that stands apart from its value.
	NamePos diag.Pos
}

// Definition is a parsed definition.
type Definition struct {
	Comment string
	Lines   []Line // without blank lines, comments and the divider
	text    diag.Text
}

// Line is an attribute, a foreign key or an index. It is none of them if it could not be read.
type Line struct {
	Offset     int
	Key        bool // above the divider
	Attribute  *Attribute
	ForeignKey *ForeignKey
	Index      *Index
}

// Word is a name with its offset in the definition.
type Word struct {
	Text   string
	Offset int
}

// Attribute is an attribute line. The kind of its Type is Null if that could not be read.
type Attribute struct {
	model.Attribute
	TypeText, DefaultText Word // as written
}

// ForeignKey is a foreign key line.
type ForeignKey struct {
	Parent           Word // as written, without brackets or .proj
	Nullable, Unique bool
	projections      []projection
}

// projection is one .proj(...), or the renames of an old form.
type projection struct {
	kept    []Word
	renames []rename
}

type rename struct{ to, from Word }

// implied is the offset of the old name in (new) -> Parent, which does not write it.
const implied = -1

// Index is an index line.
type Index struct {
	Attributes []Word
	Unique     bool
}

// Parents returns the reference of each foreign key.
func (d *Definition) Parents() []Word {
	var parents []Word
	for _, line := range d.Lines {
		if line.ForeignKey != nil {
			parents = append(parents, line.ForeignKey.Parent)
		}
	}
	return parents
}

// Restore parses and resolves a draft whose text Print wrote in the Qualified
// style. The related tables are its parents and its master, in any order.
func Restore(d Draft, related ...*model.Table) (*model.Table, error) {
	def, faults := Parse(d.Text)
	t, more := Resolve(d, def, func(reference string) (*model.Table, error) {
		if reference == Master {
			reference = d.Schema + "." + d.MasterName()
		}
		for _, t := range related {
			if t.FullName() == reference {
				return t, nil
			}
		}
		return nil, fmt.Errorf("%w %s", ErrUnknownTable, diag.Quote(reference))
	})
	if err := append(faults, more...).Err(); err != nil {
		return nil, fmt.Errorf("%s: %w", d.FullName(), err)
	}
	return t, nil
}
