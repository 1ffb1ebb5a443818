// Package gen owns the way from a pipeline to Go packages, and the check that
// the files on disk are current. It serves the djgen command.
package gen

import (
	"path/filepath"
	"runtime"
	"sync"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/schemaparse"
)

// Output is the generated code, still in memory.
type Output struct {
	folder string
	files  []file // by path
}

type file struct {
	path string // from the working folder
	text []byte
}

// Generate makes a package for each schema of a sound pipeline. It writes nothing, and after an error returns no Output.
func Generate(config *schemaparse.Config, p *schemaparse.Pipeline) (*Output, schemaparse.Diagnostics) {
	faults := query.Check(p)
	if faults.Err() != nil {
		return nil, faults
	}
	plan := newPlan(config, p)
	if faults = append(faults, plan.faults...); faults.Err() != nil {
		faults.Sort()
		return nil, faults
	}
	out := &Output{folder: config.Out}
	var sources []func() *writer
	for _, pkg := range plan.packages {
		add := func(name string, source func() *writer) {
			out.files, sources = append(out.files, file{path: filepath.Join(config.Out, pkg.name, name)}), append(sources, source)
		}
		add(schemaFile, func() *writer { return plan.writer(pkg).schemaFile() })
		for _, e := range pkg.entities {
			add(e.file, func() *writer { return plan.writer(pkg).entityFile(e) })
		}
	}
	for i, err := range out.render(sources) {
		if err != nil {
			faults.Errorf(diag.Pos{File: out.files[i].path}, "djgen made invalid Go, which is a fault of its own: %v", err)
			return nil, faults
		}
	}
	return out, faults
}

// render formats the files side by side, since that is most of the work.
func (o *Output) render(sources []func() *writer) []error {
	errs := make([]error, len(sources))
	var group sync.WaitGroup
	workers := runtime.GOMAXPROCS(0)
	for first := range workers {
		group.Go(func() {
			for i := first; i < len(sources); i += workers {
				o.files[i].text, errs[i] = sources[i]().text()
			}
		})
	}
	group.Wait()
	return errs
}
