// Peers races djgen and hand-written SQL against sqlc, jet, ent and GORM, each at its fastest setting:
//
//	peers ENGINE URL PREFIX TRIALS
//
// It builds once the parent folder's program has generated their code in gen.
package main

import (
	"context"
	"database/sql"
	"log"
	"os"
	"strconv"
	"time"

	"github.com/djgen/djgen/bench/lab"
	"github.com/djgen/djgen/bench/measure"
	"github.com/djgen/djgen/internal/testkit/dbtest"
)

// races are those of the lab that the peers enter.
type races struct {
	*lab.Lab
	conns           *sql.DB // of the peers that use database/sql, with the driver's defaults
	one, all, build measure.Race
}

func main() {
	if len(os.Args) != 5 {
		log.Fatal("usage: peers ENGINE URL PREFIX TRIALS")
	}
	trials, err := strconv.Atoi(os.Args[4])
	if err == nil {
		err = run(context.Background(), os.Args[1], os.Args[2], os.Args[3], trials)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, engine, url, prefix string, trials int) error {
	l, err := lab.Open(ctx, engine, url, prefix, trials)
	if err != nil {
		return err
	}
	r := &races{Lab: l, one: l.One(ctx), all: l.All(ctx), build: l.Build(ctx)}
	enterPeers := r.onMariaDB
	if engine == dbtest.Postgres {
		enterPeers = r.onPostgres
	}
	err = enterPeers(ctx)
	if err != nil {
		return err
	}
	err = measure.Report(r.one, r.all, r.build)
	if err != nil {
		return err
	}
	return measure.Crowd{Title: r.one.Title, Rounds: 7, Length: 250 * time.Millisecond, Entrants: r.one.Entrants}.Report()
}

// share makes conns the peers' pool, with a connection for each client.
func (r *races) share(conns *sql.DB) {
	conns.SetMaxOpenConns(measure.Clients)
	conns.SetMaxIdleConns(measure.Clients)
	r.conns = conns
}

// enter adds a peer whose rows are of type R to the two races that fetch.
func enter[R any](r *races, name string, one func(id int64) (R, error), all func() ([]R, error), convert func(R) lab.Reading) {
	show := func(row R) string { return convert(row).String() }
	r.one.Entrants = append(r.one.Entrants, measure.Of(name, func(call int) (R, error) { return one(r.ID(call)) }, lab.Only(show)))
	r.all.Entrants = append(r.all.Entrants, measure.Of(name, func(int) ([]R, error) { return all() }, lab.Each(show)))
}

// enterBest is enter for a peer that may beat the hand-written forms, and is then the baseline.
func enterBest[R any](r *races, name string, one func(id int64) (R, error), all func() ([]R, error), convert func(R) lab.Reading) {
	enter(r, name, one, all, convert)
	for _, entrants := range [][]measure.Entrant{r.one.Entrants, r.all.Entrants} {
		entrants[len(entrants)-1].Baseline = true
	}
}

// enterBuilder adds a peer to the race to build a query, where the fastest peer is the baseline.
func (r *races) enterBuilder(ctx context.Context, name string, build func(probe int32) (lab.SQL, error)) {
	r.build.Entrants = append(r.build.Entrants, r.Builder(ctx, r.conns, name, build).AsBaseline())
}

func nullable(f *float64) sql.NullFloat64 {
	if f == nil {
		return sql.NullFloat64{}
	}
	return sql.NullFloat64{Float64: *f, Valid: true}
}
