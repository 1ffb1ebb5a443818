package main

import (
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
)

// parse reads flags before, between and after the arguments, and returns those. After -- all are arguments.
func parse(flags *flag.FlagSet, words []string) (args []string, err error) {
	flags.SetOutput(io.Discard)
	for len(words) > 0 {
		if err := flags.Parse(words); err != nil {
			return nil, explain(flags, err)
		}
		rest := flags.Args()
		if taken := len(words) - len(rest); len(rest) == 0 || taken > 0 && words[taken-1] == "--" {
			return append(args, rest...), nil
		}
		args, words = append(args, rest[0]), rest[1:]
	}
	return args, nil
}

func explain(flags *flag.FlagSet, err error) error {
	name, unknown := strings.CutPrefix(err.Error(), "flag provided but not defined: -")
	if !unknown {
		return err
	}
	var names []string
	flags.VisitAll(func(f *flag.Flag) { names = append(names, "--"+f.Name) })
	return fmt.Errorf("unknown flag --%s%s", withoutPassword(name), diag.Suggest("--"+name, names))
}

func printFlag(f *flag.Flag) {
	argument, usage := flag.UnquoteUsage(f)
	if f.DefValue != "" && f.DefValue != "false" {
		usage += " (default " + f.DefValue + ")"
	}
	fmt.Printf("\n  --%s\n      %s\n", strings.TrimSpace(f.Name+" "+argument), usage)
}

// choice is a flag that takes one of a few words.
type choice struct {
	value   string
	allowed []string
}

// choiceFlag defines a choice, whose default is the first word.
func choiceFlag(flags *flag.FlagSet, name, usage string, allowed ...string) *string {
	c := &choice{allowed[0], allowed}
	flags.Var(c, name, usage+": `"+strings.Join(allowed, "|")+"`")
	return &c.value
}

func (c *choice) String() string { return c.value }

func (c *choice) Set(word string) error {
	if !slices.Contains(c.allowed, word) {
		return fmt.Errorf("want one of %s", strings.Join(c.allowed, ", "))
	}
	c.value = word
	return nil
}
