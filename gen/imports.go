package gen

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/schemaparse"
)

// dependency is one reason why a package imports another.
type dependency struct {
	from, to *goPackage
	reason   string
	pos      diag.Pos
}

func (p *plan) dependencies(pkg *goPackage) (all []dependency) {
	add := func(to *entity, pos diag.Pos, format, from string) {
		if to.pkg != pkg {
			all = append(all, dependency{pkg, to.pkg, fmt.Sprintf(format, from, to.fullName()), pos})
		}
	}
	for _, e := range pkg.entities {
		if e.table == nil {
			for _, used := range e.uses {
				add(used, e.pos(), "the query %s uses %s", e.fullName())
			}
			continue
		}
		for _, fk := range e.table.ForeignKeys {
			add(p.tables[fk.Parent], fk.Pos, "%s -> %s", e.fullName())
		}
	}
	if c := pkg.schema.Collections; c != nil {
		add(p.tables[c.Attribute.Table], c.Attribute.Pos, "the collections of %s are rows of %s", pkg.schema.Name)
	}
	return all
}

// checkImports refuses schemas that refer to each other, since their packages could not be compiled.
func (p *plan) checkImports() {
	done := map[*goPackage]bool{}
	var trail []*goPackage
	var visit func(pkg *goPackage)
	visit = func(pkg *goPackage) {
		if at := slices.Index(trail, pkg); at >= 0 {
			p.reportCycle(trail[at:])
			return
		}
		if done[pkg] {
			return
		}
		done[pkg], trail = true, append(trail, pkg)
		seen := map[*goPackage]bool{}
		for _, d := range p.dependencies(pkg) {
			if !seen[d.to] {
				seen[d.to] = true
				visit(d.to)
			}
		}
		trail = trail[:len(trail)-1]
	}
	for _, pkg := range p.packages {
		visit(pkg)
	}
}

func (p *plan) reportCycle(cycle []*goPackage) {
	const mostEach = 5
	var names, reasons []string
	var pos diag.Pos
	for i, pkg := range cycle {
		names = append(names, pkg.schema.Name)
		next := cycle[(i+1)%len(cycle)]
		steps := slices.DeleteFunc(p.dependencies(pkg), func(d dependency) bool { return d.to != next })
		for _, d := range steps[:min(len(steps), mostEach)] {
			reasons, pos = append(reasons, fmt.Sprintf("%s (%s)", d.reason, d.pos)), d.pos
		}
	}
	p.faults.Errorf(pos, "the schemas %s refer to each other, which would be an import cycle in Go: %s; move a table or a query so that they refer one way",
		strings.Join(names, " and "), strings.Join(reasons, ", "))
}

// locate gives each package its import path. Only a package that another imports needs the real one.
func (p *plan) locate(config *schemaparse.Config) {
	base, err := importPath(config.Out)
	for _, pkg := range p.packages {
		pkg.path = path.Join(base, pkg.name)
		if err != nil && len(p.dependencies(pkg)) > 0 {
			p.faults.Errorf(config.OutPos, "the packages in %s import each other, but %v", config.Out, err)
			return
		}
	}
}

func importPath(folder string) (string, error) {
	folder, err := filepath.Abs(folder)
	if err != nil {
		return "", err
	}
	for root, below := folder, ""; ; root, below = filepath.Dir(root), path.Join(filepath.Base(root), below) {
		name := filepath.Join(root, "go.mod")
		switch text, err := os.ReadFile(name); {
		case err == nil && modfile.ModulePath(text) == "":
			return "", fmt.Errorf("%s has no module line", name)
		case err == nil:
			full := path.Join(modfile.ModulePath(text), below)
			return full, module.CheckImportPath(full)
		case !errors.Is(err, fs.ErrNotExist):
			return "", err
		case root == filepath.Dir(root):
			return "", errors.New("there is no go.mod in or above that folder; run go mod init")
		}
	}
}
