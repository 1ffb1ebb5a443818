package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/djgen/djgen/internal/tool/editor"
	"github.com/djgen/djgen/templates"
)

func setupInit(flags *pflag.FlagSet) action {
	config := flags.String("config", "djgen.yaml", "the config `FILE` to write; the others go beside it")
	onlyEditor := flags.Bool("editor", false, "write only the JSON Schemas for editors, in place of any older ones")
	return func(context.Context, []string) error {
		if *onlyEditor {
			return writeEditorSchemas(*config)
		}
		if _, err := os.Lstat(*config); !errors.Is(err, fs.ErrNotExist) {
			return cmp.Or(err, fmt.Errorf("%s exists already", *config))
		}
		mustTidyUp()
		files := firstFiles(*config)
		for _, path := range slices.Sorted(maps.Keys(files)) {
			if err := create(path, files[path]); err != nil {
				return err
			}
			fmt.Fprintln(stdout, "wrote", path)
		}
		err := writeEditorSchemas(*config)
		if err != nil {
			return err
		}
		fmt.Fprintln(stdout, `Next, edit the schema and run "go generate ./..." and "go mod tidy".`)
		return nil
	}
}

// writeEditorSchemas puts them where the first line of each YAML file says, so that an editor needs no network.
func writeEditorSchemas(config string) error {
	mustTidyUp()
	for _, file := range [][2]string{{"config.json", editor.Config}, {"schema.json", editor.Schema}} {
		path := filepath.Join(filepath.Dir(config), editor.Folder, file[0])
		err := replace(path, file[1])
		if err != nil {
			return err
		}
		fmt.Fprintln(stdout, "wrote", path)
	}
	return nil
}

// firstFiles fits the templates around what the folder has already. The go:generate
// line goes in the output folder, where it cannot clash with the user's own package.
func firstFiles(config string) map[string]string {
	folder := filepath.Dir(config)
	out := filepath.Join(folder, "gen")
	first := templates.Init(cmp.Or(packageIn(out), "gen"), filepath.Base(config))
	goFile := filepath.Join(out, "generate.go")
	for exists(goFile) {
		goFile = filepath.Join(out, "dj"+filepath.Base(goFile))
	}
	files := map[string]string{config: first.Config, goFile: first.Generate}
	if own, _ := filepath.Glob(filepath.Join(folder, "schema", "*.y*ml")); len(own) == 0 {
		files[filepath.Join(folder, "schema", "lab.yaml")] = first.Schema
	}
	return files
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// packageIn returns the package of a folder's Go files, if it has any.
func packageIn(folder string) string {
	paths, _ := filepath.Glob(filepath.Join(folder, "*.go"))
	for _, path := range paths {
		f, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.PackageClauseOnly)
		if err == nil && !strings.HasSuffix(path, "_test.go") {
			return f.Name.Name
		}
	}
	return ""
}

// create writes a file that must not exist yet.
func create(path, text string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = f.WriteString(text)
	return errors.Join(err, f.Close())
}
