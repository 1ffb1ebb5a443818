// Bench measures djgen beside hand-written SQL, sqlc, jet, ent and GORM, on servers that it starts.
// It runs in its own folder, and prints Markdown tables. docs/performance.md has the method.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/pprof"
	"slices"
	"strings"

	"github.com/djgen/djgen/bench/lab"
	"github.com/djgen/djgen/bench/measure"
	"github.com/djgen/djgen/internal/testkit/dbtest"
)

type section struct {
	name string
	run  func(*suite, context.Context) error
}

var sections = []section{
	{"peers", (*suite).peers},
	{"fetch", (*suite).fetch},
	{"insert", (*suite).insert},
	{"load", (*suite).load},
	{"queries", (*suite).queries},
	{"stream", (*suite).stream},
	{"scale", (*suite).scale},
	{"generate", (*suite).generate},
	{"contents", (*suite).contents},
	{"migrate", (*suite).migrate},
}

// suite is one run of the program.
type suite struct {
	engines    []string
	trials     int
	ent, plans bool
	only       string // a part of the title of each query that is raced
	work       string // a folder for the SQLite file and the tools
	labs       map[string]*lab.Lab
}

func main() {
	var err error
	switch args := os.Args[1:]; {
	case len(args) > 1 && args[0] == measure.WatchCommand:
		err = measure.Watch(args[1:])
	default:
		err = run(context.Background())
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context) error {
	var names []string
	for _, s := range sections {
		names = append(names, s.name)
	}
	allEngines := []string{dbtest.MariaDB, dbtest.Postgres, dbtest.SQLite}
	s := &suite{engines: allEngines, labs: map[string]*lab.Lab{}}
	chosen := names
	listFlag(&chosen, "run", "sections")
	listFlag(&s.engines, "engines", "engines")
	flag.IntVar(&s.trials, "trials", lab.Trials, "the size of the data, a multiple of 20000")
	flag.BoolVar(&s.ent, "ent", false, "generate and build 300 tables with ent too, which takes minutes")
	flag.BoolVar(&s.plans, "plans", false, "print the SQL and the plan of each query")
	flag.StringVar(&s.only, "only", "", "run only the queries whose title has this `text`")
	flag.StringVar(&s.work, "work", "", "a `folder` that keeps the SQLite file and the tools between runs")
	profile := flag.String("cpuprofile", "", "write a CPU profile to this `file`")
	cancellable := flag.Bool("cancellable", false, "give each call a context that can end, as a request's can")
	flag.Parse()
	if flag.NArg() > 0 || s.trials <= 0 || s.trials%20_000 != 0 {
		flag.Usage()
		os.Exit(2)
	}
	if *cancellable {
		var cancel context.CancelFunc
		ctx, cancel = context.WithCancel(ctx)
		defer cancel()
	}
	if *profile != "" {
		f, err := os.Create(*profile)
		if err != nil {
			return err
		}
		defer f.Close()
		if err := pprof.StartCPUProfile(f); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	return s.run(ctx, chosen)
}

// listFlag defines a flag that picks some of the names that list has at first.
func listFlag(list *[]string, name, what string) {
	all := strings.Join(*list, ",")
	flag.Func(name, "the "+what+", of "+all, func(text string) error {
		*list = strings.Split(text, ",")
		for _, item := range *list {
			if !slices.Contains(strings.Split(all, ","), item) {
				return fmt.Errorf("%q is none of %s", item, all)
			}
		}
		return nil
	})
}

func (s *suite) run(ctx context.Context, chosen []string) (err error) {
	if _, err := os.Stat(peersFolder); err != nil {
		return errors.New("run it in the folder bench, or with make bench")
	}
	if s.work == "" {
		if s.work, err = os.MkdirTemp("", "djgen-bench-"); err != nil {
			return err
		}
		defer os.RemoveAll(s.work)
	}
	if s.work, err = filepath.Abs(s.work); err != nil {
		return err
	}
	defer dbtest.StopShared()
	fmt.Printf("%s %s/%s, %d cores\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	for _, section := range sections {
		if slices.Contains(chosen, section.name) {
			fmt.Printf("\n## %s\n", section.name)
			if err := section.run(s, ctx); err != nil {
				return fmt.Errorf("%s: %w", section.name, err)
			}
		}
	}
	return nil
}

// url returns where an engine is, once it has started.
func (s *suite) url(name string) (string, error) {
	if name == dbtest.SQLite {
		return "sqlite:" + filepath.Join(s.work, "bench.db"), nil
	}
	settings, err := dbtest.StartShared()
	for _, setting := range settings {
		if variable, url, _ := strings.Cut(setting, "="); strings.HasSuffix(variable, strings.ToUpper(name)) {
			return url, nil
		}
	}
	return "", errors.Join(fmt.Errorf("%s is not running: install it, or leave it out with -engines and -run", name), err)
}

// prefix keeps the schemas apart from others on a server that was already running.
const prefix = "djgen_"

// lab returns the loaded data on an engine.
func (s *suite) lab(ctx context.Context, name string) (*lab.Lab, error) {
	if l := s.labs[name]; l != nil {
		return l, nil
	}
	url, err := s.url(name)
	if err != nil {
		return nil, err
	}
	l, err := lab.Open(ctx, name, url, prefix, s.trials)
	if err != nil {
		return nil, err
	}
	version, err := l.Version(ctx)
	if err != nil {
		return nil, err
	}
	fmt.Printf("\n%s %s\n", name, version)
	s.labs[name] = l
	return l, l.Load(ctx)
}

func (s *suite) eachLab(ctx context.Context, f func(*lab.Lab) error) error {
	for _, name := range s.engines {
		l, err := s.lab(ctx, name)
		if err == nil {
			err = f(l)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// command runs a program in a folder, and shows its output only if it fails.
func command(folder, program string, args ...string) error {
	cmd := exec.Command(program, args...)
	cmd.Dir = folder
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", filepath.Base(program), err, out)
	}
	return nil
}

// tool builds a program of the module in a folder, without cgo, and returns its path.
func (s *suite) tool(folder, pkg string) (string, error) {
	program := filepath.Join(s.work, filepath.Base(pkg))
	return program, command(folder, "env", "CGO_ENABLED=0", "go", "build", "-o", program, pkg)
}
