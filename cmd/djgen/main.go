// Djgen generates typed Go query builders from DataJoint table definitions,
// and declares, loads, queries and draws the database that they describe.
//
// Run "djgen help" for its commands.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"golang.org/x/tools/go/analysis/unitchecker"

	"github.com/djgen/djgen/gen/vet"
	"github.com/djgen/djgen/internal/base/diag"
)

// command is a subcommand. Its setup defines the flags, and returns what runs once they are parsed.
type command struct {
	name, args, summary string
	least, most         int // arguments; most is -1 for any number
	setup               func(*flag.FlagSet) action
}

type action func(ctx context.Context, args []string) error

var commands = []command{
	{"init", "", "write djgen.yaml, a first schema and the go:generate line", 0, 0, setupInit},
	{"generate", "", "write the Go packages", 0, 0, setupGenerate},
	{"check", "", "fail with a diff if the generated code is not current", 0, 0, setupCheck},
	{"vet", "[PACKAGE...]", "find mistakes in queries that the compiler cannot", 0, -1, setupVet},
	{"describe", "EXPR", "print the heading of a query", 1, 1, setupDescribe},
	{"sql", "EXPR", "print the SQL of a query, and its arguments", 1, 1, setupSQL},
	{"query", "EXPR", "run a query", 1, 1, setupQuery},
	{"declare", "", "create missing schemas and tables, and insert lookup contents", 0, 0, setupDeclare},
	{"load", "TABLE FILE.csv", "insert a CSV file in one transaction", 2, 2, setupLoad},
	{"verify", "", "fail if the database differs from the definitions", 0, 0, setupVerify},
	{"import", "[SCHEMA...]", "write schema files from a live database, or from Python source", 0, -1, setupImport},
	{"diagram", "[TABLE]", "draw the pipeline, or the neighbourhood of a table", 0, 1, setupDiagram},
}

// errReported is a failure whose messages have been printed.
var errReported = errors.New("reported")

// wrongCall is a fault in the command line, as opposed to one in the input.
type wrongCall struct{ error }

func wrongCallf(format string, args ...any) error { return wrongCall{fmt.Errorf(format, args...)} }

func main() {
	if calledByGoVet(os.Args[1:]) {
		unitchecker.Main(vet.Analyzer)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	os.Exit(exitCode(run(ctx, os.Args[1:])))
}

func exitCode(err error) int {
	list, isList := errors.AsType[diag.List](err)
	one, isDiagnostic := errors.AsType[*diag.Diagnostic](err)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errReported):
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "djgen: interrupted")
	case isList:
		_ = report(list)
	case isDiagnostic:
		_ = report(diag.List{one})
	default:
		fmt.Fprintln(os.Stderr, "djgen:", err)
	}
	if errors.As(err, &wrongCall{}) {
		return 2
	}
	return 1
}

// report prints diagnostics, and returns errReported if one is an error.
func report(list diag.List) error {
	for _, d := range list {
		fmt.Fprintln(os.Stderr, d.Detail())
	}
	if list.Err() != nil {
		return errReported
	}
	return nil
}

func run(ctx context.Context, args []string) error {
	switch {
	case len(args) == 0:
		usage(os.Stderr)
		return wrongCall{errReported}
	case len(args) == 2 && args[0] == "help":
		args = []string{args[1], "-h"}
	case slices.Contains([]string{"help", "-h", "-help", "--help"}, args[0]):
		usage(os.Stdout)
		return nil
	}
	var names []string
	for _, c := range commands {
		if names = append(names, c.name); c.name == args[0] {
			return c.run(ctx, args[1:])
		}
	}
	if strings.HasPrefix(args[0], "-") {
		return wrongCallf(`the command comes before its flags; see "djgen help"`)
	}
	return wrongCallf("unknown command %s%s", diag.Quote(withoutPassword(args[0])), suggestion(args[0], names, `; see "djgen help"`))
}

func suggestion(name string, names []string, otherwise string) string {
	if s := diag.Suggest(name, names); s != "" {
		return s
	}
	return otherwise
}

// withoutPassword hides the middle of what may be a URL that was put in the wrong place.
func withoutPassword(arg string) string {
	if at := strings.LastIndexByte(arg, '@'); at >= 0 && strings.Contains(arg[:at], ":") {
		return arg[:strings.IndexByte(arg, ':')] + ":…" + arg[at:]
	}
	return arg
}

func usage(w io.Writer) {
	fmt.Fprint(w, "Usage: djgen COMMAND [arguments] [flags]\n\n")
	for _, c := range commands {
		fmt.Fprintf(w, "  %-22s%s\n", c.name+" "+c.args, c.summary)
	}
	fmt.Fprintln(w, "\nRun \"djgen help COMMAND\" for its flags.")
}

func (c command) run(ctx context.Context, args []string) error {
	flags := flag.NewFlagSet(c.name, flag.ContinueOnError)
	act := c.setup(flags)
	args, err := parse(flags, args)
	synopsis := strings.TrimSpace("djgen "+c.name+" "+c.args) + " [flags]"
	switch {
	case errors.Is(err, flag.ErrHelp):
		fmt.Printf("Usage: %s\n\n%s%s.\n", synopsis, strings.ToUpper(c.summary[:1]), c.summary[1:])
		flags.VisitAll(printFlag)
		return nil
	case err != nil:
		return wrongCallf(`%w; see "djgen help %s"`, err, c.name)
	case len(args) < c.least || c.most >= 0 && len(args) > c.most:
		return wrongCallf("wrong number of arguments (%d); usage: %s", len(args), synopsis)
	}
	return act(ctx, args)
}
