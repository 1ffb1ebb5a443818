package schemaparse

import (
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"github.com/djgen/djgen/internal/base/diag"
)

// marker ends a line that must have a fault. It gives the text at the fault's column, and part of its message.
var marker = regexp.MustCompile(" +# (ERROR|WARNING) `([^`]*)` `([^`]*)`")

func writeFiles(t testing.TB, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range files {
		if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func faultArchives(t testing.TB) map[string]*txtar.Archive {
	t.Helper()
	paths, err := filepath.Glob("testdata/faults/*.txtar")
	if err != nil || paths == nil {
		t.Fatalf("no archives: %v", err)
	}
	archives := map[string]*txtar.Archive{}
	for _, path := range paths {
		if archives[filepath.Base(path)], err = txtar.ParseFile(path); err != nil {
			t.Fatal(err)
		}
	}
	return archives
}

// allFaults loads each config among the files, and then the rest together.
func allFaults(names []string) (all diag.List) {
	var schemas []string
	for _, name := range names {
		if filepath.Base(name) != configName {
			schemas = append(schemas, name)
			continue
		}
		config, faults := ReadConfig(name)
		_, more := config.Load()
		all = slices.Concat(all, faults, more)
	}
	_, faults := Load(schemas...)
	return append(all, faults...)
}

func TestEveryFaultIsReportedOnceAtItsPlace(t *testing.T) {
	for name, archive := range faultArchives(t) {
		t.Run(name, func(t *testing.T) {
			files := map[string]string{}
			for _, f := range archive.Files {
				files[f.Name] = marker.ReplaceAllString(string(f.Data), "")
			}
			writeFiles(t, files)
			faults := allFaults(slices.Sorted(maps.Keys(files)))
			for _, f := range archive.Files {
				for i, line := range strings.Split(string(f.Data), "\n") {
					for _, m := range marker.FindAllStringSubmatch(line, -1) {
						found := slices.IndexFunc(faults, func(d *diag.Diagnostic) bool {
							return d.Pos.File == f.Name && d.Pos.Line == i+1 && d.Warning == (m[1] == "WARNING") &&
								strings.HasPrefix(string([]rune(d.Pos.Source)[d.Pos.Column-1:]), m[2]) && strings.Contains(d.Message, m[3])
						})
						if found < 0 {
							t.Errorf("%s:%d lacks%s", f.Name, i+1, m[0])
						} else {
							faults = slices.Delete(faults, found, found+1)
						}
					}
				}
			}
			for _, d := range faults {
				t.Errorf("unexpected: %s", d.Detail())
			}
		})
	}
}
