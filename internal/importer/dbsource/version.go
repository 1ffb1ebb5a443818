package dbsource

import (
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/schema/model"
)

// shownVersion tells which DataJoint uses a database, from the tables that each keeps for itself and the marks that only 2 writes.
func (r *reader) shownVersion(database string, tables []*catalog.StoredTable) model.Version {
	var old, current bool
	for _, t := range tables {
		old = old || t.Stored == "~log" || t.Stored == "~jobs"
		current = current || t.Stored == "~lineage" || strings.HasPrefix(t.Stored, "~~") || slices.ContainsFunc(t.Columns, hasMarkOf2)
	}
	switch {
	case old && current:
		r.Warnings.Warnf(diag.Pos{File: printable(database)}, "both DataJoint 0.14 and 2 have left their traces here; say which is in use, with --datajoint 0.14 or --datajoint 2")
	case old:
		return model.DataJoint014
	case current:
		return model.DataJoint2
	}
	return model.Unstated
}

func hasMarkOf2(c *catalog.StoredColumn) bool {
	// SQLite's catalog reads a type from a constraint of ours, and gives it as a mark.
	marked := catalog.TypeNamed(c.Mark)
	return !c.Checked && marked.Mark() != marked.For(model.DataJoint014).Mark()
}

// assignVersions gives each draft the version of its database. Where version 2 would store
// a class under another name than its table has, the schema must do without one.
func (r *reader) assignVersions() {
	for _, t := range r.all {
		version := r.versions[t.Database]
		if !t.failed && version.Snake(t.draft.Name) != model.Snake(t.draft.Name) {
			r.Warnings.Warnf(t.draft.Pos, `DataJoint 2 stores no class under this name, so the schema is imported without datajoint: "2"`)
			r.versions[t.Database] = model.Unstated
		}
	}
	for _, t := range r.all {
		t.draft.DataJoint = r.versions[t.Database]
	}
}
