package schemaparse

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/files/textfile"
	"github.com/djgen/djgen/internal/files/yamlfile"
)

const (
	configName = "djgen.yaml"
	defaultOut = "gen"
)

// ErrNoConfig is FindConfig's error where there is no config file.
var ErrNoConfig = errors.New("no " + configName + " in this folder or any above it")

// Config is a djgen.yaml. Its paths lead from the working folder, not from the file.
type Config struct {
	File   string
	Out    string // the folder for generated packages
	OutPos Pos
	Names  []Name // in the order written

	schema []source
	python pythonConfig
}

// Name is an entry of names: the Go name for something such as behavior.Trial.rt. The generator checks both.
type Name struct {
	Target, Go       string
	TargetPos, GoPos Pos
}

// FindConfig returns the path of the djgen.yaml in a folder, or in the nearest one above it.
func FindConfig(folder string) (string, error) {
	var below fs.FileInfo
	for ; ; folder = filepath.Join(folder, "..") {
		here, err := os.Stat(filepath.Clean(folder))
		if err != nil {
			return "", err
		}
		if below != nil && os.SameFile(here, below) {
			return "", ErrNoConfig
		}
		path := filepath.Join(folder, configName)
		if _, err := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) {
			return path, err
		}
		below = here
	}
}

// ReadConfig reads a config file. It always returns a Config, with as much as could be read.
func ReadConfig(path string) (*Config, Diagnostics) {
	text, err := textfile.Read(path)
	if err != nil {
		return &Config{File: path}, diag.List{diag.Text{}.Place(err)}
	}
	return parseConfig(path, text)
}

func parseConfig(path, text string) (*Config, diag.List) {
	c := &Config{File: path, OutPos: diag.Pos{File: path}}
	c.Out = c.path(defaultOut)
	file := yamlfile.Parse(path, text)
	if len(file.Documents) == 0 && len(file.Faults) == 0 {
		file.Faults.Errorf(diag.PosAt(path, text, 0), `the config is empty; it needs a line such as "schema: [schema]"`)
	}
	for i, document := range file.Documents {
		if i == 0 {
			c.read(document)
		} else {
			document.Errorf("the config has a second document; remove the --- above this")
		}
	}
	file.Faults.Sort()
	return c, file.Faults
}

func (c *Config) read(root yamlfile.Node) {
	const what = "the config"
	fields := root.Fields(what, "schema", "out", "names", "python")
	c.readPython(fields.Get("python"))
	schema := fields.Get("schema")
	if !fields.Get("python").Exists() {
		schema = fields.Need("schema", root, what)
	}
	c.schema = c.sources(schema)
	if schema.Exists() && len(schema.OneOrList()) == 0 {
		schema.Errorf("schema lists no file or folder")
	}
	if out, ok := c.source(fields.Get("out"), "out"); ok {
		c.Out, c.OutPos = out.path, out.pos
	}
	for _, e := range fields.Get("names").Entries("names") {
		if name, ok := e.Value.String("a Go name"); ok {
			c.Names = append(c.Names, Name{Target: e.Name, Go: name, TargetPos: e.Key.Pos(), GoPos: e.Value.Pos()})
		}
	}
}

// sources reads a path, or a list of them.
func (c *Config) sources(n yamlfile.Node) []source {
	var sources []source
	for _, item := range n.OneOrList() {
		if s, ok := c.source(item, "a path"); ok {
			sources = append(sources, s)
		}
	}
	return sources
}

func (c *Config) source(n yamlfile.Node, what string) (source, bool) {
	path, ok := n.String(what)
	if ok && path == "" {
		n.Errorf("%s is empty; write . for the folder of the config", what)
	}
	if path == "" {
		return source{}, false
	}
	return source{c.path(path), n.Pos()}, true
}

func (c *Config) path(written string) string {
	if written = filepath.FromSlash(written); filepath.IsAbs(written) {
		return filepath.Clean(written)
	}
	return filepath.Join(filepath.Dir(c.File), written)
}

// Load reads the pipeline from all the sources that the config names.
func (c *Config) Load() (*Pipeline, Diagnostics) {
	l := newLoader()
	l.firstVisit(c.File) // whatever its name, it is no schema file
	for _, s := range c.schema {
		l.path(s)
	}
	c.loadPython(l)
	return l.finish()
}
