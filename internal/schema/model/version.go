package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
)

// Version is the DataJoint for Python that shares a schema, as a schema file spells it.
type Version string

// The versions. Where none is stated, tables are declared as version 2 declares them, but an
// underscore in a class name is kept, and nothing is warned of.
const (
	Unstated     Version = ""
	DataJoint014 Version = "0.14" // and 0.12 and 0.13, which store tables alike
	DataJoint2   Version = "2"
)

// ParseVersion reads the value of a datajoint key or flag.
func ParseVersion(text string) (Version, error) {
	if v := Version(text); slices.Contains([]Version{DataJoint014, DataJoint2}, v) {
		return v, nil
	}
	return Unstated, fmt.Errorf(`unknown DataJoint version %s; write "0.14" for 0.12 to 0.14, or "2" for any 2.x`, diag.Quote(text))
}

// Snake returns what a class is stored as, before any prefix. Version 2 drops its underscores first.
func (v Version) Snake(class string) string {
	if v == DataJoint2 {
		class = strings.ReplaceAll(class, "_", "")
	}
	return Snake(class)
}

// For returns the type as a version records it. DataJoint 0.14 marks only
// the types that MySQL lacks, and cannot open a table with any other mark.
func (t Type) For(v Version) Type {
	if v != DataJoint014 || !t.Marked {
		return t
	}
	switch {
	case t.Declared == "<attach>":
		t.Codec = "attach"
	case t.Declared == "<blob>": // which is what 0.14 takes any longblob for
		t.Marked = false
	case t.Kind == value.UUID, t.Declared == "attach", t.IsCodec(), t.IsLegacyExternal():
	default:
		t.Marked = false
	}
	return t
}

// IsCodec reports whether the type is written in angle brackets, as a codec of version 2 or an adapter of 0.14 is.
func (t Type) IsCodec() bool { return strings.HasPrefix(t.Declared, "<") }

// IsLegacyExternal reports whether the type is DataJoint 0.11's external or external-store.
func (t Type) IsLegacyExternal() bool { return strings.HasPrefix(t.Declared, "external") }
