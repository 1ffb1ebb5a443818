// Djgen generates typed Go query builders from DataJoint table definitions,
// and declares, loads, queries and draws the database that they describe.
//
// Run "djgen help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/tools/go/analysis/unitchecker"

	"github.com/djgen/djgen/gen/vet"
	"github.com/djgen/djgen/internal/base/diag"
)

// errReported is a failure whose messages have been printed.
var errReported = errors.New("reported")

// wrongCall is a fault in the command line, as opposed to one in the input.
type wrongCall struct{ error }

func wrongCallf(format string, args ...any) error { return wrongCall{fmt.Errorf(format, args...)} }

// stdout is where every result goes. A command need not check what it prints: run does.
var stdout = &checkedWriter{to: os.Stdout}

// checkedWriter remembers its first error, and writes nothing after it.
type checkedWriter struct {
	to  io.Writer
	err error
}

func (w *checkedWriter) Write(p []byte) (n int, err error) {
	if w.err == nil {
		n, w.err = w.to.Write(p)
	}
	return n, w.err
}

func main() {
	if calledByGoVet(os.Args[1:]) {
		unitchecker.Main(vet.Analyzer)
	}
	err := untilSignal(func(ctx context.Context) error { return run(ctx, os.Args[1:]) })
	os.Exit(exitCode(err))
}

func run(ctx context.Context, words []string) error {
	root := newRoot()
	words, err := respell(root, words)
	if err != nil {
		return err
	}
	root.SetArgs(words)
	if err := root.ExecuteContext(ctx); err != nil {
		return err
	}
	if stdout.err != nil {
		return fmt.Errorf("the output is incomplete: %w", stdout.err)
	}
	return nil
}

// exitCode prints an error, unless that has been done.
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
