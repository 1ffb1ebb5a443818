// Package templates owns the text that djgen writes from templates: package docs, the files of init, and diagrams.
package templates

import (
	"embed"
	"strings"
	"text/template"
)

//go:embed package.tmpl init
var project embed.FS

func fill[T any](name string, data T) string {
	var b strings.Builder
	// The files are embedded, and tests run each of them, so this cannot fail.
	_ = template.Must(template.ParseFS(project, name)).Execute(&b, data)
	return b.String()
}

// PackageDoc returns the doc comment of a generated package, without its slashes.
func PackageDoc(goPackage, schema string) string {
	return fill("package.tmpl", struct{ Package, Schema string }{goPackage, schema})
}

// Project is the text of the files that begin a project.
type Project struct{ Config, Schema, Generate string }

// Init begins a project. Its go:generate line is for a package in a folder beside the named config.
func Init(goPackage, config string) Project {
	return Project{
		Config:   fill("init/djgen.yaml", ""),
		Schema:   fill("init/lab.yaml", ""),
		Generate: fill("init/generate.go.tmpl", struct{ Package, Config string }{goPackage, config}),
	}
}
