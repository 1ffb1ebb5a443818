package lab

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"strings"

	"github.com/go-sql-driver/mysql"

	"github.com/djgen/djgen/bench/measure"
	"github.com/djgen/djgen/internal/testkit/dbtest"
)

// WriteCSV writes some readings. None has a NULL, which each loader spells in its own way.
func WriteCSV(path string, readings int) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(file)
	fmt.Fprintln(out, strings.ReplaceAll(readingColumns, " ", ""))
	for i := range readings {
		r := reading(i)
		r.Gain, r.Depth.V = math.Round(r.Gain*64)/64, math.Round(r.Depth.V*4)/4 // exact in few digits, so that all loaders read them alike
		fmt.Fprintf(out, "%d,%d,%d,%s,%s,%.6f,%.2f,%s\n", r.ID, r.Probe, r.Channel, r.Label, r.Kind, r.Gain, r.Depth.V, r.Taken.Format(textTimeLayout))
	}
	return errors.Join(out.Flush(), file.Close())
}

// LoadCSV is the race to load a file of WriteCSV, between the program djgen and the engine's own loader.
// Those of PostgreSQL and SQLite need the programs psql and sqlite3.
func (l *Lab) LoadCSV(ctx context.Context, djgen, path string) measure.Race {
	own := l.inserter(ctx, "the engine's loader", func() error { return l.loadByEngine(ctx, path) }).AsBaseline()
	ours := l.inserter(ctx, "djgen load", func() error {
		return runProgram(ctx, djgen, "load", "Inserted", path, "--db", l.URL, "--prefix", l.Prefix)
	})
	race := measure.Race{Title: fmt.Sprintf("%s: load %d rows of CSV", l.Engine, l.Trials), Rounds: 3, Calls: 1}
	for _, e := range []measure.Entrant{own, ours} {
		e.Answer = func(call int) ([]string, error) {
			err := e.Run(call)
			if err != nil {
				return nil, err
			}
			return l.sampleInserted(ctx)
		}
		race.Entrants = append(race.Entrants, e)
	}
	return race
}

// sampleInserted shows every 101st row, as to compare them all would take longer than the race.
func (l *Lab) sampleInserted(ctx context.Context) ([]string, error) {
	stored, err := scanAll(ctx, l.statement("SELECT "+readingColumns+" FROM {inserted} WHERE id % 101 = 0"), l.readingFields())
	return Each(Reading.String)(stored), err
}

func (l *Lab) loadByEngine(ctx context.Context, path string) error {
	switch l.Engine {
	case dbtest.MariaDB:
		mysql.RegisterLocalFile(path)
		_, err := l.Pool.ExecContext(ctx, "LOAD DATA LOCAL INFILE '"+path+l.sql("' INTO TABLE {inserted} FIELDS TERMINATED BY ',' IGNORE 1 LINES"))
		return err
	case dbtest.Postgres:
		return runProgram(ctx, "psql", "-X", l.URL, "-c", l.sql(`\copy {inserted} FROM '`)+path+"' CSV HEADER")
	}
	return runProgram(ctx, "sqlite3", "-bail", strings.TrimPrefix(l.URL, "sqlite:"), ".import --csv --skip 1 '"+path+"' "+l.Prefix+"bench.inserted")
}

func runProgram(ctx context.Context, program string, args ...string) error {
	out, err := exec.CommandContext(ctx, program, args...).CombinedOutput()
	if err != nil {
		return fmt.Errorf("%s: %w\n%s", program, err, out)
	}
	return nil
}
