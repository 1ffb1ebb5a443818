package schemaparse

import (
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/schema/model"
)

// Importer imports as ImportDatabase and ImportPython do, which use its zero value.
type Importer struct {
	// DataJoint is the datajoint key of every schema: "0.14" or "2".
	// Where it is empty, each schema gets the version that the database or the source shows.
	DataJoint string
}

func (im Importer) version() (model.Version, diag.List) {
	if im.DataJoint == "" {
		return model.Unstated, nil
	}
	v, err := model.ParseVersion(im.DataJoint)
	if err != nil {
		return v, diag.List{{Message: err.Error(), Err: err}}
	}
	return v, nil
}

// versionAdvice is a summary's line about the schemas that have no datajoint key, or "".
func versionAdvice(p *model.Pipeline) string {
	var names []string
	for _, s := range p.Schemas {
		if s.DataJoint == model.Unstated {
			names = append(names, s.Name)
		}
	}
	if names == nil {
		return ""
	}
	return "If Python code shares these schemas, give its version with --datajoint 0.14 or --datajoint 2: " + strings.Join(names, ", ") + ".\n"
}
