// Withservers runs a command with one throwaway MariaDB and PostgreSQL, which
// the tests of all packages then share:
//
//	go run ./internal/testkit/dbtest/withservers go test -count=1 ./...
//
// Its flags put another server in the place of either. It names each engine that is not installed, since go test hides what a passing package prints.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"

	"github.com/djgen/djgen/internal/testkit/dbtest"
)

func main() {
	mysql := flag.String("mysql", "", "the `folder` where Oracle's MySQL is installed, to use in place of MariaDB")
	postgres := flag.String("postgres", "", "the `folder` where another PostgreSQL is installed")
	galera := flag.Bool("galera", false, "use a node of a Galera cluster in place of MariaDB")
	flag.Parse()
	if flag.NArg() == 0 {
		fmt.Fprintln(os.Stderr, "usage: withservers [FLAG...] COMMAND [ARGUMENT...]")
		os.Exit(2)
	}
	if *mysql != "" {
		dbtest.UseMySQL(*mysql)
	}
	if *postgres != "" {
		dbtest.UsePostgres(*postgres)
	}
	err := run(*galera, flag.Arg(0), flag.Args()[1:])
	fmt.Fprint(os.Stderr, dbtest.StopShared())
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() > 0 {
		os.Exit(exit.ExitCode())
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "withservers:", err)
		os.Exit(1)
	}
}

func run(galera bool, command string, args []string) error {
	if galera {
		cluster, err := dbtest.UseGalera()
		if err != nil {
			return err
		}
		defer cluster.Stop()
	}
	env, err := dbtest.StartShared()
	if err != nil {
		return err
	}
	cmd := exec.Command(command, args...)
	cmd.Env = append(os.Environ(), env...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	return cmd.Run()
}
