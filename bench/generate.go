package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/djgen/djgen/bench/lab"
	"github.com/djgen/djgen/bench/measure"
	"github.com/djgen/djgen/internal/testkit/dbtest"
)

const (
	wideTables     = 300
	generateRounds = 5
	buildRounds    = 3
)

// project is a generator's input in a folder of the peers' module. Its output goes to out within that.
type project struct {
	name    string
	files   map[string]string
	command []string
	rounds  int // at most
	folder  string
}

func djgenProject(name, program string, tables int) project {
	files := map[string]string{"djgen.yaml": "schema: [wide.yaml]\nout: out\n", "wide.yaml": wideSchema(tables)}
	return project{name: name, files: files, command: []string{program, "generate"}, rounds: generateRounds}
}

// generate times each generator on a wide schema, and then the compiler on what they wrote.
func (s *suite) generate(context.Context) error {
	root := filepath.Join(peersFolder, "gen", "wide")
	defer os.RemoveAll(root)
	projects, err := s.projects(root)
	if err != nil {
		return err
	}
	ours, tenfold := projects[0], projects[len(projects)-1]
	if err := rounds(fmt.Sprintf("generate %d tables", wideTables), generateRounds, projects, project.generate); err != nil {
		return err
	}
	err = rounds("djgen check", generateRounds, []project{ours, tenfold}, func(p project) (measure.Usage, error) {
		return measure.Process(p.folder, p.command[0], "check")
	})
	if err != nil {
		return err
	}
	return rounds("cold build", buildRounds, projects[:len(projects)-1], project.build)
}

// projects writes the inputs. The first is djgen's, and the last has ten times its tables.
func (s *suite) projects(root string) ([]project, error) {
	g, err := s.generators()
	if err != nil {
		return nil, err
	}
	url, err := s.url(dbtest.MariaDB)
	if err != nil {
		return nil, err
	}
	source, err := lab.DSN(url, prefix+"wide")
	if err != nil {
		return nil, err
	}
	const sqlcConfig = `{version: "2", sql: [{engine: mysql, schema: wide.sql, queries: wide.sql, gen: {go: {package: wide, out: out}}}]}`
	projects := []project{
		djgenProject("djgen", g.djgen, wideTables),
		{name: "sqlc", files: map[string]string{"sqlc.yaml": sqlcConfig, "wide.sql": wideSQL(wideTables)}, command: []string{g.sqlc, "generate"}, rounds: generateRounds},
		{name: "jet", command: []string{g.jet, "jet", source, "out"}, rounds: generateRounds},
	}
	if s.ent {
		generate := []string{g.jet, "ent", "./schema", "out", peersModule + "/gen/wide/ent/out"}
		projects = append(projects, project{name: "ent", files: map[string]string{"schema/wide.go": wideEnt(wideTables)}, command: generate, rounds: 1})
	}
	projects = append(projects, djgenProject("djgen-tenfold", g.djgen, 10*wideTables))
	for i := range projects {
		projects[i].folder = filepath.Join(root, projects[i].name)
		if err := projects[i].write(); err != nil {
			return nil, err
		}
	}
	// jet reads the tables from a server.
	return projects, command(projects[0].folder, g.djgen, "declare", "--db", url, "--prefix", prefix)
}

func (p project) write() error {
	err := os.MkdirAll(p.folder, 0o777)
	for name, text := range p.files {
		path := filepath.Join(p.folder, name)
		err = errors.Join(err, os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666))
	}
	return err
}

// rounds measures the projects in turn, and prints a table.
func rounds(title string, n int, projects []project, run func(project) (measure.Usage, error)) error {
	runs := make([][]measure.Usage, len(projects))
	for round := range n {
		for i, p := range projects {
			if round >= p.rounds {
				continue
			}
			u, err := run(p)
			if err != nil {
				return fmt.Errorf("%s: %w", p.name, err)
			}
			runs[i] = append(runs[i], u)
		}
	}
	measure.UsageTable(title)
	for i, p := range projects {
		measure.UsageRow(p.name, runs[i]...)
	}
	return nil
}

func (p project) generate() (measure.Usage, error) {
	if err := os.RemoveAll(filepath.Join(p.folder, "out")); err != nil {
		return measure.Usage{}, err
	}
	return measure.Process(p.folder, p.command...)
}

// build compiles the generated packages anew, with the libraries that they import already compiled.
func (p project) build() (measure.Usage, error) {
	list := exec.Command("go", "list", "-deps", "./out/...")
	list.Dir, list.Stderr = p.folder, os.Stderr
	out, err := list.Output()
	if err != nil {
		return measure.Usage{}, err
	}
	libraries := slices.DeleteFunc(strings.Fields(string(out)), func(path string) bool { return strings.HasPrefix(path, peersModule) })
	if err := command(p.folder, "go", append([]string{"build"}, libraries...)...); err != nil {
		return measure.Usage{}, err
	}
	// The flag has no effect but to make the cache miss, for the named packages alone.
	return measure.Process(p.folder, "go", "build", "-gcflags=-D=/"+rand.Text(), "./out/...")
}
