// Peers races djgen and hand-written SQL against sqlc, jet, ent and GORM, each as it comes, on one pool:
//
//	peers URL PREFIX TRIALS
//
// It builds once the parent folder's program has generated their code in gen.
package main

import (
	"context"
	"database/sql"
	"log"
	"os"
	"strconv"

	"github.com/djgen/djgen/bench/lab"
	"github.com/djgen/djgen/bench/measure"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/mysql"
)

// races are those of the lab that the peers enter.
type races struct {
	*lab.Lab
	one, all, build measure.Race
}

func main() {
	if len(os.Args) != 4 {
		log.Fatal("usage: peers URL PREFIX TRIALS")
	}
	trials, err := strconv.Atoi(os.Args[3])
	if err == nil {
		err = run(context.Background(), os.Args[1], os.Args[2], trials)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, url, prefix string, trials int) error {
	l, err := lab.Open(ctx, dbtest.MariaDB, url+prefix+"bench", prefix, trials)
	if err != nil {
		return err
	}
	r := &races{l, l.One(ctx), l.All(ctx), l.Build(ctx)}
	r.sqlc(ctx)
	r.jet(ctx)
	r.ent(ctx)
	if err := r.gorm(ctx); err != nil {
		return err
	}
	plain, err := mysql.Open(ctx, url, dj.WithPrefix(prefix))
	if err != nil {
		return err
	}
	r.all.Entrants = append(r.all.Entrants, l.FetchAll(ctx, "djgen, on a pool without parseTime", plain))
	return measure.Report(r.one, r.all, r.build)
}

// enter adds a peer whose rows are of type R to the two races that fetch.
func enter[R any](r *races, name string, one func(id int64) (R, error), all func() ([]R, error), convert func(R) lab.Reading) {
	show := func(row R) string { return convert(row).String() }
	r.one.Entrants = append(r.one.Entrants, measure.Of(name, func(call int) (R, error) { return one(r.ID(call)) }, lab.Only(show)))
	r.all.Entrants = append(r.all.Entrants, measure.Of(name, func(int) ([]R, error) { return all() }, lab.Each(show)))
}

// enterBuilder adds a peer to the race to build a query, where the fastest peer is the baseline.
func (r *races) enterBuilder(ctx context.Context, name string, build func(probe int32) (lab.SQL, error)) {
	r.build.Entrants = append(r.build.Entrants, r.Builder(ctx, name, build).AsBaseline())
}

func nullable(f *float64) sql.NullFloat64 {
	if f == nil {
		return sql.NullFloat64{}
	}
	return sql.NullFloat64{Float64: *f, Valid: true}
}
