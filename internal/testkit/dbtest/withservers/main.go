// Withservers runs a command with one throwaway MariaDB and PostgreSQL, which
// the tests of all packages then share:
//
//	go run ./internal/testkit/dbtest/withservers go test -count=1 ./...
//
// It names each engine that is not installed, since go test hides what a passing package prints.
package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"

	"github.com/djgen/djgen/internal/testkit/dbtest"
)

func main() {
	if len(os.Args) < 2 {
		fmt.Fprintln(os.Stderr, "usage: withservers COMMAND [ARGUMENT...]")
		os.Exit(2)
	}
	err := run(os.Args[1], os.Args[2:])
	fmt.Fprint(os.Stderr, dbtest.StopShared())
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() > 0 {
		os.Exit(exit.ExitCode())
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "withservers:", err)
		os.Exit(1)
	}
}

func run(command string, args []string) error {
	env, err := dbtest.StartShared()
	if err != nil {
		return err
	}
	cmd := exec.Command(command, args...)
	cmd.Env = append(os.Environ(), env...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	return cmd.Run()
}
