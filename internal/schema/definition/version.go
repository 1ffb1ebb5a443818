package definition

import (
	"strings"

	"github.com/djgen/djgen/internal/schema/model"
)

// checkVersion warns of a type that the schema's DataJoint reads in another way than djgen, or not at all.
func (r *resolver) checkVersion(line *Attribute) {
	t, pos := line.Type, r.pos(line.TypeText.Offset)
	switch r.table.DataJoint {
	case model.DataJoint2:
		if t.Packed && !t.Marked {
			r.faults.Warnf(pos, "DataJoint 2 takes %s for raw bytes, and stores an array there as its printed text; write <blob> for values, or bytes", t)
		} else if !t.IsCodec() && (t.Store != "" || t.Declared == "attach" || t.IsLegacyExternal()) {
			r.faults.Warnf(pos, "DataJoint 2 has no type %s, and gives only what the column holds; its own are <attach>, <blob@store> and the like", t)
		}
	case model.DataJoint014:
		switch {
		case t.Declared == "bytes":
			r.faults.Warnf(pos, "DataJoint 0.14 takes bytes for a packed blob, and cannot fetch other bytes; write varbinary(N) or <blob>")
		case strings.Contains(t.Mark(), "@") && t.IsCodec():
			r.faults.Warnf(pos, "DataJoint 0.14 cannot read or write %s; its own are blob@store, attach@store and filepath@store", t)
		case t.IsLegacyExternal():
			r.faults.Warnf(pos, "DataJoint 0.14 cannot open a table with the type %s, which is from 0.11; write blob@store", t)
		}
	case model.Unstated:
	}
}

// checkVersionName warns of a class that the schema's DataJoint cannot declare.
func (r *resolver) checkVersionName() {
	t := r.table
	own := t.Name[strings.LastIndexByte(t.Name, '.')+1:]
	if t.DataJoint == model.DataJoint014 && strings.Contains(own, "_") {
		r.faults.Warnf(t.Pos, "DataJoint 0.14.9 refuses the class %s for its underscore; it is stored as %s, as 0.13 stores it", own, model.Snake(own))
	}
}
