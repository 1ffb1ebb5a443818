package main

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/djgen/djgen/internal/base/diag"
)

// respell checks a command line, and returns it as cobra reads it: a flag may be given with one dash, as Go's own are.
func respell(root *cobra.Command, words []string) ([]string, error) {
	switch {
	case len(words) == 0:
	case words[0] == cobra.ShellCompRequestCmd, words[0] == cobra.ShellCompNoDescRequestCmd:
		return words, nil
	case len(words) == 2 && words[0] == "help":
		words = []string{words[1], "--help"}
	case slices.Contains([]string{"help", "-h", "-help", "--help"}, words[0]):
		return []string{"help"}, nil
	}
	c, err := subcommand(root, words)
	if err != nil {
		return nil, err
	}
	c.InitDefaultHelpFlag()
	spelt := []string{words[0]}
	for rest := words[1:]; len(rest) > 0; {
		if rest[0] == "--" {
			return append(spelt, rest...), refuseURL(rest...)
		}
		var word string
		if word, rest, err = nextWord(c, rest); err != nil {
			return nil, err
		}
		spelt = append(spelt, word)
	}
	return spelt, nil
}

// nextWord takes an argument, or a flag with its value, which it joins as --name=value.
func nextWord(c *cobra.Command, words []string) (word string, rest []string, err error) {
	word, rest = words[0], words[1:]
	if word == "-" || !strings.HasPrefix(word, "-") {
		return word, rest, refuseURL(word)
	}
	name, value, hasValue := strings.Cut(strings.TrimPrefix(word[1:], "-"), "=")
	f := c.Flags().Lookup(name)
	if f == nil && len(name) == 1 {
		f = c.Flags().ShorthandLookup(name)
	}
	if f == nil {
		return "", nil, unknownFlag(c, name)
	}
	if !hasValue && f.NoOptDefVal == "" && len(rest) > 0 {
		value, hasValue, rest = rest[0], true, rest[1:]
	}
	if !hasValue {
		return "--" + f.Name, rest, nil
	}
	if !slices.Contains([]string{"db", "param", "fill"}, f.Name) {
		err = refuseURL(value)
	}
	return "--" + f.Name + "=" + value, rest, err
}

func unknownFlag(c *cobra.Command, name string) error {
	if err := refuseURL(strings.TrimPrefix(name, "db ")); err != nil {
		return err
	}
	var names []string
	c.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
	return explainFlag(c, fmt.Errorf("unknown flag --%s%s", name, diag.Suggest("--"+name, names)))
}

func explainFlag(c *cobra.Command, err error) error {
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		err = fmt.Errorf("--%s: %w", invalid.GetFlag().Name, invalid.Unwrap()) // without the value, which may be a secret
	}
	return wrongCallf(`%w; see "djgen help %s"`, err, c.Name())
}

// likeURL matches the start of scheme://…, of user:password@host, and of libpq's host=… password=….
var likeURL = regexp.MustCompile(`^\s*([\w+.:-]+://|[\w.-]*:\S*@|(\w+=\S*\s+)*password=)`)

// refuseURL stops a URL in the wrong place, before any message can quote it with its password.
func refuseURL(words ...string) error {
	for _, word := range words {
		if likeURL.MatchString(word) && !exists(word) {
			return wrongCallf("a URL goes after --db, and nowhere else")
		}
	}
	return nil
}

// choice is a flag that takes one of a few words.
type choice struct {
	value   string
	allowed []string
}

// choiceFlag defines a choice, whose default is the first word.
func choiceFlag(flags *pflag.FlagSet, name, usage string, allowed ...string) *string {
	c := &choice{allowed[0], allowed}
	flags.Var(c, name, usage)
	return &c.value
}

func (c *choice) String() string { return c.value }
func (c *choice) Type() string   { return strings.Join(c.allowed, "|") }

func (c *choice) Set(word string) error {
	if !slices.Contains(c.allowed, word) {
		return fmt.Errorf("want one of %s", strings.Join(c.allowed, ", "))
	}
	c.value = word
	return nil
}
