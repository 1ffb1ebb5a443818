package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/files/textfile"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/schemaparse"
)

func setupImport(flags *pflag.FlagSet) action {
	p, d := configFlag(flags), databaseFlags(flags)
	python := flags.String("python", "", "read the Python source in `DIR`, in place of a database")
	out := flags.String("out", "", "write a file for each schema in `DIR`")
	force := flags.Bool("force", false, "replace files that differ")
	return func(ctx context.Context, schemas []string) (err error) {
		// The result is printed last, so that a pipe that closes early cannot stop the writing.
		var result strings.Builder
		defer func() { fmt.Fprint(stdout, result.String()) }()
		var pipeline *model.Pipeline
		switch {
		case *python != "" && (d.url != "" || d.prefix != nil || len(schemas) > 0):
			return wrongCallf("--python takes no --db, --prefix or schema names")
		case *python == "" && len(schemas) == 0:
			return wrongCallf("name the schemas to import, as in: djgen import --db URL colony --out schema; or give --python DIR")
		case *out == "":
			return wrongCallf("give the folder for the schema files, such as --out schema")
		case *python != "":
			pipeline, err = importPython(&result, p, *python)
		default:
			pipeline, err = importDatabase(ctx, &result, d, schemas)
		}
		if err != nil {
			return err
		}
		return writeSchemas(&result, *out, schemaparse.Format(pipeline), *force)
	}
}

func importDatabase(ctx context.Context, result io.Writer, d *database, schemas []string) (*model.Pipeline, error) {
	db, err := d.open(ctx)
	if err != nil {
		return nil, err
	}
	defer db.Close()
	stop := showProgress(func() string { return "reading the catalog" })
	pipeline, summary, faults := schemaparse.ImportDatabase(ctx, db, schemas...)
	stop()
	err = report(faults)
	if summary != nil {
		fmt.Fprint(result, summary)
	}
	return pipeline, err
}

// importPython follows the python section of the config, where there is one.
func importPython(result io.Writer, p *project, folder string) (*model.Pipeline, error) {
	config, faults, err := p.readConfig()
	if err == nil || errors.Is(err, schemaparse.ErrNoConfig) {
		err = report(faults)
	}
	if err != nil {
		return nil, err
	}
	stop := showProgress(func() string { return "reading the Python source" })
	pipeline, summary, faults := schemaparse.ImportPython(folder, config)
	stop()
	err = report(faults)
	if summary != nil {
		fmt.Fprintln(result, summary)
	}
	return pipeline, err
}

// writeSchemas writes nothing if a file that differs is in the way, since it may hold the user's queries.
func writeSchemas(result io.Writer, folder string, files map[string][]byte, force bool) error {
	var refusals diag.List
	names, current := slices.Sorted(maps.Keys(files)), map[string]bool{}
	for _, name := range names {
		path := filepath.Join(folder, name)
		old, err := textfile.Read(path)
		if current[name] = err == nil && old == string(files[name]); exists(path) && !current[name] && !force {
			refusals.Errorf(diag.Pos{File: path}, "the file exists and differs, so nothing was written; give another --out, or --force to replace it")
		}
	}
	if err := report(refusals); err != nil {
		return err
	}
	mustTidyUp()
	for _, name := range names {
		path := filepath.Join(folder, name)
		if current[name] {
			fmt.Fprintln(result, "unchanged", path)
			continue
		}
		if err := replace(path, string(files[name])); err != nil {
			return err
		}
		fmt.Fprintln(result, "wrote", path)
	}
	return nil
}

// replace writes a file in one step, so that a full disk leaves the old one.
func replace(path, text string) error {
	temporary := filepath.Join(filepath.Dir(path), fmt.Sprintf(".%s.%d", filepath.Base(path), os.Getpid()))
	err := create(temporary, text)
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary) // it may never have been made
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}
