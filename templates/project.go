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

// Init returns the files that begin a project, by their paths. The Go file is in goPackage.
func Init(goPackage string) map[string]string {
	return map[string]string{
		"djgen.yaml":      fill("init/djgen.yaml", ""),
		"schema/lab.yaml": fill("init/lab.yaml", ""),
		"generate.go":     fill("init/generate.go.tmpl", goPackage),
	}
}
