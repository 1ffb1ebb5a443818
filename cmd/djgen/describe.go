package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/sqlgen"
)

func setupDescribe(flags *pflag.FlagSet) action {
	e := expressionFlags(flags)
	format := choiceFlag(flags, "format", "the output", "text", "json")
	return func(_ context.Context, args []string) error {
		q, err := e.parse(args[0])
		if err != nil {
			return err
		}
		if *format == "json" {
			return printHeadingJSON(q.Heading)
		}
		printHeading(q.Heading)
		return nil
	}
}

// printHeadingJSON gives a computed attribute a null lineage.
func printHeadingJSON(h algebra.Heading) error {
	type attribute struct {
		algebra.Description
		Lineage *string `json:"lineage"`
	}
	attributes := []attribute{}
	for _, a := range h.Describe() {
		if attributes = append(attributes, attribute{Description: a}); a.Lineage != "" {
			attributes[len(attributes)-1].Lineage = &a.Lineage
		}
	}
	out := json.NewEncoder(stdout)
	out.SetEscapeHTML(false)
	out.SetIndent("", "  ")
	return out.Encode(map[string][]attribute{"attributes": attributes})
}

func setupSQL(flags *pflag.FlagSet) action {
	e, d := expressionFlags(flags), databaseFlags(flags)
	name := flags.String("dialect", "", "`D` is mysql, mariadb, postgres or sqlite; else that of the database URL, else sqlite")
	return func(_ context.Context, args []string) error {
		db, err := d.offline(*name)
		if err != nil {
			return err
		}
		q, err := e.parse(args[0])
		if err != nil {
			return err
		}
		statement, err := db.Target().Select(q, q.Heading.Visible(), 0)
		if err != nil {
			return err
		}
		arguments, err := statement.Args(sqlgen.Values{})
		if err != nil {
			return err
		}
		fmt.Fprintln(stdout, statement.SQL)
		for i, arg := range arguments {
			switch arg := arg.(type) {
			case string:
				fmt.Fprintf(stdout, "-- %d: %q\n", i+1, arg)
			case []byte:
				fmt.Fprintf(stdout, "-- %d: 0x%x\n", i+1, arg)
			default:
				fmt.Fprintf(stdout, "-- %d: %v\n", i+1, arg)
			}
		}
		return nil
	}
}

// printHeading writes a definition, with each lineage as the comment.
func printHeading(h algebra.Heading) {
	attributes := h.Describe()
	nameWidth, typeWidth := 0, 0
	for i := range attributes {
		a := &attributes[i]
		if a.Type = printable(a.Type); a.Nullable {
			a.Name += " = null"
		}
		nameWidth, typeWidth = max(nameWidth, len(a.Name)), max(typeWidth, min(len(a.Type), widestText))
	}
	for i, a := range attributes {
		if i == len(h.Key()) {
			fmt.Fprintln(stdout, "---")
		}
		fmt.Fprintf(stdout, "%-*s : %-*s   # %s\n", nameWidth, a.Name, typeWidth, a.Type, cmp.Or(a.Lineage, "computed"))
	}
}
