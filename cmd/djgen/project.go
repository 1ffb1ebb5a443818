package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/pflag"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/schemaparse"
)

// project holds the flags that say where the definitions are.
type project struct {
	config  string
	schemas []string
	quiet   bool // leave out warnings about the definitions, which are not this command's subject
}

// configFlag is for the commands that need a config, since they write or read Go.
func configFlag(flags *pflag.FlagSet) *project {
	p := &project{}
	flags.StringVar(&p.config, "config", "", "the config `FILE`, if not the nearest djgen.yaml in or above the working folder")
	return p
}

func schemaFlags(flags *pflag.FlagSet) *project {
	p := configFlag(flags)
	p.quiet = true
	flags.StringArrayVar(&p.schemas, "schema", nil, "a schema file or folder at `PATH`, in place of a config; may be repeated")
	return p
}

// load reads the definitions, and prints their faults.
func (p *project) load() (*model.Pipeline, error) {
	_, pipeline, faults, err := p.read()
	if err == nil {
		err = p.report(faults)
	}
	return pipeline, err
}

func (p *project) report(faults diag.List) error {
	if p.quiet {
		faults = slices.DeleteFunc(faults, func(d *diag.Diagnostic) bool { return d.Warning })
	}
	return report(faults)
}

func (p *project) read() (*schemaparse.Config, *model.Pipeline, diag.List, error) {
	switch {
	case len(p.schemas) > 0 && p.config != "":
		return nil, nil, nil, wrongCallf("give --config or --schema, not both")
	case len(p.schemas) > 0:
		pipeline, faults := schemaparse.Load(p.schemas...)
		return nil, pipeline, faults, nil
	}
	config, faults, err := p.readConfig()
	if err != nil {
		return nil, nil, nil, err
	}
	pipeline, more := config.Load()
	return config, pipeline, append(faults, more...), nil
}

func (p *project) readConfig() (*schemaparse.Config, diag.List, error) {
	path, err := p.config, error(nil)
	if path == "" {
		path, err = schemaparse.FindConfig(".")
	}
	if errors.Is(err, schemaparse.ErrNoConfig) {
		err = fmt.Errorf(`%w; run "djgen init", or give --config`, err)
	}
	if err != nil {
		return nil, nil, err
	}
	config, faults := schemaparse.ReadConfig(path)
	return config, faults, nil
}
