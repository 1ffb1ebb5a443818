package main

import (
	"errors"
	"io"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/files/textfile"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/query/algebra"
)

// expression holds the flags of the commands that take a query.
type expression struct {
	*project
	params algebra.Params
}

func expressionFlags(flags *pflag.FlagSet) *expression {
	e := &expression{schemaFlags(flags), algebra.Params{}}
	flags.Func("param", "bind a parameter as `NAME=VALUE`, where the value is a Python literal or else a string; may be repeated", func(s string) error {
		name, text, ok := strings.Cut(s, "=")
		if !ok {
			return errors.New("want NAME=VALUE")
		}
		e.params[name] = query.Argument(text)
		return nil
	})
	return e
}

// parse reads the query in an argument, or for "-" on standard input, and prints its faults.
func (e *expression) parse(text string) (*algebra.Node, error) {
	pipeline, err := e.load()
	if err != nil {
		return nil, err
	}
	if text == "-" {
		// UTF-16 takes twice the bytes. Anything longer is refused by the parser.
		input, err := io.ReadAll(io.LimitReader(os.Stdin, 4*diag.MaxText))
		if err == nil {
			text, err = textfile.Decode("query", input)
		}
		if err == nil {
			err = refuseURL(text)
		}
		if err != nil {
			return nil, err
		}
	}
	source := diag.NewText("query", text)
	var faults diag.List
	warn := func(offset int, message string) { faults.Warnf(source.Pos(offset), "%s", message) }
	q, err := query.NewCatalog(pipeline.Schemas...).Parse(text, query.Options{Params: e.params, Warn: warn})
	if err != nil {
		faults = append(faults, source.Place(err))
	}
	return q, report(faults)
}
