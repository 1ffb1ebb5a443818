package schemaparse

import (
	"context"
	"fmt"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/importer/dbsource"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/runtime/dj"
)

// DatabaseSummary accounts for every table that ImportDatabase found. Parts count as tables.
type DatabaseSummary struct {
	Imported int
	LeftOut  int // each with a warning
	hidden   []string
	advice   string
}

// String tells what was imported, and names the tables that DataJoint keeps for itself.
func (s *DatabaseSummary) String() string {
	text := fmt.Sprintf("Tables imported: %d of %d.\n", s.Imported, s.Imported+s.LeftOut)
	if s.LeftOut > 0 {
		text += fmt.Sprintf("Left out: %d. A warning says why for each.\n", s.LeftOut)
	}
	if s.hidden != nil {
		text += "DataJoint's own tables need no definition: " + strings.Join(s.hidden, ", ") + ".\n"
	}
	return text + s.advice
}

// ImportDatabase reads the definitions of some schemas from a live database, and of every schema that their
// foreign keys lead to. It needs only the right to read. The schemas lose the connection's prefix.
//
// The pipeline holds every table that can be defined and generated, and the list has a warning for all else.
// The list holds an error only where the catalog or a schema cannot be read, or no table can. The summary is nil if nothing was read.
func ImportDatabase(ctx context.Context, db *engine.DB, schemas ...string) (*Pipeline, *DatabaseSummary, Diagnostics) {
	return Importer{}.Database(ctx, db, schemas...)
}

// FromDB is ImportDatabase for an application's own handle.
func (im Importer) FromDB(ctx context.Context, db *dj.DB, schemas ...string) (*Pipeline, *DatabaseSummary, Diagnostics) {
	return im.Database(ctx, (*engine.DB)(db), schemas...)
}

// Database is ImportDatabase with the importer's settings.
func (im Importer) Database(ctx context.Context, db *engine.DB, schemas ...string) (*Pipeline, *DatabaseSummary, Diagnostics) {
	version, refusal := im.version()
	if refusal != nil {
		return &model.Pipeline{}, nil, refusal
	}
	read, err := dbsource.Read(ctx, db, schemas, version)
	if err != nil {
		return &model.Pipeline{}, nil, diag.List{{Message: err.Error(), Err: err}}
	}
	l := newLoader()
	for _, d := range read.Drafts {
		l.add(d)
	}
	_ = l.link() // each node keeps its own faults
	separated := l.separateSchemas()
	summary, faults := &DatabaseSummary{LeftOut: read.LeftOut, hidden: read.Hidden}, read.Warnings
	for _, n := range l.nodes {
		if n.cause == nil {
			summary.Imported++
			faults = append(faults, n.faults...)
		} else {
			summary.LeftOut++
			faults.Warnf(n.Pos, "the table is left out: %s", whyUnlinked(n, separated[n]))
		}
	}
	faults.Sort()
	summary.advice = versionAdvice(l.pipeline())
	if summary.Imported == 0 {
		faults.Errorf(diag.Pos{}, "no table could be imported")
	}
	return l.pipeline(), summary, faults
}

func whyUnlinked(n *node, separated *diag.Diagnostic) string {
	if separated != nil {
		return separated.Message + ", and Go packages cannot refer to each other"
	}
	for _, d := range n.faults {
		if !d.Warning {
			return d.Message
		}
	}
	return "it needs " + n.cause.FullName()
}
