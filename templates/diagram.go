package templates

import "embed"

// Diagrams holds diagram.dot.tmpl and diagram.mermaid.tmpl.
//
//go:embed diagram.*.tmpl
var Diagrams embed.FS
