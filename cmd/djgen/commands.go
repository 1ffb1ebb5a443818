package main

import (
	"context"
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/djgen/djgen/internal/base/diag"
)

// command is a subcommand. Its setup defines the flags, and returns what runs once they are parsed.
type command struct {
	name, args, summary string
	example             string // what follows the name
	least, most         int    // arguments; most is -1 for any number
	setup               func(*pflag.FlagSet) action
}

type action func(ctx context.Context, args []string) error

var commands = []command{
	{name: "init", setup: setupInit,
		summary: "Write djgen.yaml, a first schema and the go:generate line"},
	{name: "generate", setup: setupGenerate, example: "-v",
		summary: "Write the Go packages"},
	{name: "check", setup: setupCheck, example: "--config service/djgen.yaml",
		summary: "Fail with a diff if the generated code is not current"},
	{name: "vet", args: "[PACKAGE...]", most: -1, setup: setupVet, example: "./...",
		summary: "Find mistakes in queries that the compiler cannot"},
	{name: "describe", args: "EXPR", least: 1, most: 1, setup: setupDescribe, example: "'Subject * Session'",
		summary: "Print the attributes of a query's rows"},
	{name: "sql", args: "EXPR", least: 1, most: 1, setup: setupSQL, example: "'Subject - Session' --dialect postgres",
		summary: "Print the SQL of a query, and its arguments"},
	{name: "query", args: "EXPR", least: 1, most: 1, setup: setupQuery, example: `'Session & "session_id > 2"' --db sqlite:lab.db --format csv`,
		summary: "Run a query"},
	{name: "declare", setup: setupDeclare, example: "--db sqlite:lab.db",
		summary: "Create missing schemas and tables, and insert lookup contents"},
	{name: "migrate", setup: setupMigrate,
		example: "--db sqlite:lab.db --rename Subject.dob=birth_date --fill Session.site=main --dry-run\n" +
			"  djgen migrate --from old/schema --dialect postgres --format goose --drop Session.notes > 002_sites.sql",
		summary: "Change the database to match the definitions, and lose nothing"},
	{name: "load", args: "TABLE FILE.csv", least: 2, most: 2, setup: setupLoad, example: "Subject subjects.csv --db sqlite:lab.db",
		summary: "Insert a CSV file in one transaction"},
	{name: "verify", setup: setupVerify, example: "--db postgres://me@localhost/lab",
		summary: "Fail if the database differs from the definitions"},
	{name: "jobs", args: "[TABLE]", most: 1, setup: setupJobs, example: "--db sqlite:lab.db\n  djgen jobs Fit --retry --key subject_id=3",
		summary: "Show how far tables are populated, and retry, ignore or release jobs"},
	{name: "import", args: "[SCHEMA...]", most: -1, setup: setupImport, example: "colony behavior --db mysql://me@localhost/ --out schema",
		summary: "Write schema files from a live database, or from Python source"},
	{name: "diagram", args: "[TABLE]", most: 1, setup: setupDiagram, example: "Session --depth 2",
		summary: "Draw the pipeline, or the neighbourhood of a table"},
	{name: "version", setup: setupVersion,
		summary: "Print the version of djgen"},
}

func newRoot() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:           "djgen",
		Short:         "Djgen generates typed Go queries from table definitions, and manages the database that they describe.",
		SilenceErrors: true, // exitCode prints them
		SilenceUsage:  true,
	}
	root.SetOut(stdout)
	root.SetFlagErrorFunc(explainFlag)
	for _, c := range commands {
		root.AddCommand(c.build())
	}
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	return root
}

func (c command) build() *cobra.Command {
	built := &cobra.Command{
		Use:     strings.TrimSpace(c.name + " " + c.args),
		Short:   c.summary,
		Example: strings.TrimRight("  djgen "+c.name+" "+c.example, " "),
	}
	built.Args = func(_ *cobra.Command, args []string) error {
		if len(args) < c.least || c.most >= 0 && len(args) > c.most {
			return wrongCallf("wrong number of arguments (%d); usage: %s", len(args), built.UseLine())
		}
		return nil
	}
	act := c.setup(built.Flags())
	built.RunE = func(_ *cobra.Command, args []string) error { return act(built.Context(), args) }
	addCompletions(built, c)
	return built
}

// subcommand returns the command that the first word names.
func subcommand(root *cobra.Command, words []string) (*cobra.Command, error) {
	if len(words) == 0 {
		fmt.Fprint(os.Stderr, root.UsageString())
		return nil, wrongCall{errReported}
	}
	var names []string
	for _, c := range root.Commands() {
		if c.Name() == words[0] {
			return c, nil
		}
		names = append(names, c.Name())
	}
	if strings.HasPrefix(words[0], "-") {
		return nil, wrongCallf(`the command comes before its flags; see "djgen help"`)
	}
	if err := refuseURL(words[0]); err != nil {
		return nil, err
	}
	hint := diag.Suggest(words[0], names)
	if hint == "" {
		hint = `; see "djgen help"`
	}
	return nil, wrongCallf("unknown command %s%s", diag.Quote(words[0]), hint)
}

func setupVersion(*pflag.FlagSet) action {
	return func(context.Context, []string) error {
		version := "(unknown)"
		if info, ok := debug.ReadBuildInfo(); ok {
			version = info.Main.Version + " " + info.GoVersion
		}
		fmt.Fprintln(stdout, "djgen", version)
		return nil
	}
}
