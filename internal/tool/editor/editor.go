// Package editor owns the JSON Schemas with which an editor checks and completes djgen's YAML files.
package editor

import _ "embed" // for the schemas

// Folder is where init puts the schemas, beside the config. It is hidden, so nothing takes it for a folder of definitions.
const Folder = ".djgen"

// The schemas.
var (
	//go:embed config.json
	Config string
	//go:embed schema.json
	Schema string
)
