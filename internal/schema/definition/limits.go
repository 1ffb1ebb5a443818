package definition

import (
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

const (
	maxLines = 10_000
	// maxListLine bounds the faults on one line, each of which repeats the line.
	maxListLine = 8 << 10
)

// MySQL's limits, which are the lowest of any engine.
const (
	maxAttributes    = 1017
	maxKeyAttributes = 16
	maxIndexes       = 64
	maxComment       = 1024
	maxTableComment  = 2048
	maxKeyBytes      = 3072
	maxRowBytes      = 65535
)

// systemColumns are the names that an engine keeps for itself.
var systemColumns = map[string]string{
	"tableoid": "PostgreSQL", "xmin": "PostgreSQL", "xmax": "PostgreSQL", "cmin": "PostgreSQL", "cmax": "PostgreSQL", "ctid": "PostgreSQL",
	"db_row_id": "MySQL", "db_trx_id": "MySQL", "db_roll_ptr": "MySQL",
}

func isBlob(t model.Type) bool { return t.Kind == value.Bytes && t.MaxBytes() > 0 }

func isIndexable(t model.Type) bool { return t.Kind != value.JSON && t.MaxBytes() == 0 }

// markLength is how much of a column's comment the :type: takes.
func markLength(t model.Type) int {
	if !t.Marked {
		return 0
	}
	return utf8.RuneCountInString(t.Mark()) + len("::")
}

func checkComment(text string, longest int) error {
	if n := utf8.RuneCountInString(text); n > longest {
		return fmt.Errorf("the comment has %d characters, and MySQL has room for %d", n, longest)
	}
	if err := value.OfString(text).Check(); err != nil {
		return fmt.Errorf("the comment %w", err)
	}
	return nil
}

// checkPortable warns of what labs have on one engine, and another refuses.
func (r *resolver) checkPortable(a *model.Attribute) {
	if engine, kept := systemColumns[a.Name]; kept {
		r.faults.Warnf(a.Pos, "%s cannot declare an attribute called %s", engine, a.Name)
	}
}

// checkTable checks the limits on a table as a whole.
func (r *resolver) checkTable() {
	t := r.table
	switch {
	case len(t.Attributes) == 0 && !r.lost && len(t.ForeignKeys) == len(r.def.Parents()):
		r.faults.Errorf(t.Pos, "%s has no attributes", t.Name)
	case len(t.Attributes) > maxAttributes:
		r.faults.Errorf(t.Pos, "%s has more than %d attributes, which is MySQL's limit", t.Name, maxAttributes)
	case len(t.Key()) > maxKeyAttributes:
		r.faults.Errorf(t.Pos, "the key of %s has %d attributes, over MySQL's limit of %d", t.Name, len(t.Key()), maxKeyAttributes)
		r.keyLost = true
	case len(t.Indexes) >= maxIndexes:
		r.faults.Errorf(t.Pos, "%s has more than %d indexes with its key, which is MySQL's limit", t.Name, maxIndexes)
	}
	r.checkAutoIncrement()
	r.checkWidth()
}

func (r *resolver) checkAutoIncrement() {
	t, seen := r.table, false
	for i, a := range t.Attributes {
		if !a.AutoIncrement {
			continue
		}
		leads := func(index model.Index) bool { return index.Attributes[0] == a.Name }
		if seen {
			r.faults.Errorf(a.Pos, "a table has at most one auto_increment attribute")
		} else if (i > 0 || !a.Key) && !slices.ContainsFunc(t.Indexes, leads) {
			r.faults.Errorf(a.Pos, "an auto_increment attribute must come first in the key or in an index; add index (%s)", a.Name)
		}
		seen = true
	}
}

// checkWidth only warns, because the same text fits in a database with a narrower character set.
func (r *resolver) checkWidth() {
	t := r.table
	const warning = "%s of %s takes up to %d bytes in utf8mb4, over MySQL's limit of %d; shorten it, or first create the database with CHARACTER SET latin1"
	inherited := slices.ContainsFunc(t.ForeignKeys, func(fk *model.ForeignKey) bool { return width(fk.Parent.Key()) > maxKeyBytes })
	if n := width(t.Key()); n > maxKeyBytes && !inherited {
		r.faults.Warnf(t.Pos, warning, "the key", t.Name, n, maxKeyBytes)
	}
	if n := width(t.Attributes); n > maxRowBytes {
		r.faults.Warnf(t.Pos, warning, "a row", t.Name, n, maxRowBytes)
	}
	for _, index := range t.Indexes {
		indexed := slices.DeleteFunc(slices.Clone(t.Attributes), func(a *model.Attribute) bool { return !slices.Contains(index.Attributes, a.Name) })
		if n := width(indexed); n > maxKeyBytes {
			r.faults.Warnf(t.Pos, warning, "an index", t.Name, n, maxKeyBytes)
		}
	}
}

// width counts the bytes of the strings and numbers among some attributes, which is all that can add up to a limit.
func width(attributes []*model.Attribute) (bytes int) {
	for _, a := range attributes {
		switch a.Type.Kind {
		case value.String:
			bytes += utf8.UTFMax * a.Type.Size
		case value.Bytes, value.UUID:
			bytes += a.Type.Size
		default:
			bytes += int(a.Type.Bits / 8)
		}
	}
	return bytes
}
