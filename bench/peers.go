package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/djgen/djgen/bench/lab"
	"github.com/djgen/djgen/internal/testkit/dbtest"
)

// The peers are modules of their own, so that this one builds without them and their generated code.
const (
	peersFolder = "peers"
	peersModule = "github.com/djgen/djgen/bench/peers"
	sqlcFolder  = "peers/sqlc"
)

// generators are the paths of programs. That of jet is also that of ent.
type generators struct{ djgen, sqlc, jet string }

func (s *suite) generators() (g generators, err error) {
	if g.djgen, err = s.tool("..", "./cmd/djgen"); err != nil {
		return g, err
	}
	if g.sqlc, err = s.tool(sqlcFolder, "github.com/sqlc-dev/sqlc/cmd/sqlc"); err != nil {
		return g, err
	}
	g.jet, err = s.tool(peersFolder, "./generate")
	return g, err
}

// peers generates their code for the table Reading, and runs the program that races it on each server.
func (s *suite) peers(ctx context.Context) error {
	l, err := s.lab(ctx, dbtest.MariaDB)
	if err != nil {
		return err
	}
	g, err := s.generators()
	if err != nil {
		return err
	}
	source, err := lab.DSN(l.URL, prefix+"bench")
	if err != nil {
		return err
	}
	program := filepath.Join(s.work, "peers")
	for _, step := range [][]string{
		{g.sqlc, "generate", "--file", "sqlc/sqlc.yaml"},
		{g.jet, "jet", source, "gen/jet"},
		{g.jet, "ent", "./entschema", "gen/ent", peersModule + "/gen/ent"},
		{"go", "build", "-o", program, "."},
	} {
		if err := command(peersFolder, step[0], step[1:]...); err != nil {
			return err
		}
	}
	return s.eachLab(ctx, func(l *lab.Lab) error {
		if l.Engine == dbtest.SQLite {
			return nil
		}
		cmd := exec.Command(program, l.Engine, l.URL, prefix, fmt.Sprint(s.trials))
		cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
		return cmd.Run()
	})
}
