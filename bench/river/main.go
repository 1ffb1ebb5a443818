// River measures the job queue of that name on the work of populate's benchmark: each job inserts one row,
// and is completed in the same transaction. Run it with go run . URL, on a PostgreSQL that may be written to.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"
)

const (
	jobs   = 10_000
	schema = "djgen_river"
)

type item struct{ B int }

func (item) Kind() string { return "item" }

type worker struct {
	river.WorkerDefaults[item]
	pool *pgxpool.Pool
	done chan struct{}
}

func (w *worker) Work(ctx context.Context, job *river.Job[item]) error {
	err := pgx.BeginFunc(ctx, w.pool, func(tx pgx.Tx) error {
		_, err := tx.Exec(ctx, "INSERT INTO result VALUES (0, $1, 0)", job.Args.B)
		if err == nil {
			_, err = river.JobCompleteTx[*riverpgxv5.Driver](ctx, tx, job)
		}
		return err
	})
	if err == nil {
		w.done <- struct{}{}
	}
	return err
}

func main() {
	ctx := context.Background()
	pool, err := pgxpool.New(ctx, os.Args[1]+"?pool_max_conns=32&search_path="+schema)
	check(err)
	defer pool.Close()
	// River fetches no more jobs than it has free workers, so it is fastest with many.
	for _, workers := range []int{8, 200} {
		fmt.Printf("River, %d workers: %.0f jobs/s\n", workers, measure(ctx, pool, workers))
	}
}

// measure times the queueing of the jobs too, as populate's benchmark does.
func measure(ctx context.Context, pool *pgxpool.Pool, workers int) float64 {
	_, err := pool.Exec(ctx, "CREATE SCHEMA "+schema+`;
		CREATE TABLE item (a int, b int, PRIMARY KEY (a, b));
		CREATE TABLE result (a int, b int, maker int, PRIMARY KEY (a, b), FOREIGN KEY (a, b) REFERENCES item);`+
		fmt.Sprintf("INSERT INTO item SELECT 0, generate_series(0, %d)", jobs))
	check(err)
	driver := riverpgxv5.New(pool)
	migrator, err := rivermigrate.New(driver, nil)
	check(err)
	_, err = migrator.Migrate(ctx, rivermigrate.DirectionUp, nil)
	check(err)

	w, registry := &worker{pool: pool, done: make(chan struct{}, jobs)}, river.NewWorkers()
	river.AddWorker(registry, w)
	client, err := river.NewClient(driver, &river.Config{
		Queues: map[string]river.QueueConfig{river.QueueDefault: {MaxWorkers: workers}}, Workers: registry,
		FetchCooldown: river.FetchCooldownMin, FetchPollInterval: river.FetchPollIntervalMin,
	})
	check(err)
	queued := make([]river.InsertManyParams, jobs)
	for i := range queued {
		queued[i].Args = item{i}
	}

	start := time.Now()
	_, err = client.InsertManyFast(ctx, queued)
	check(err)
	check(client.Start(ctx))
	for range jobs {
		<-w.done
	}
	rate := jobs / time.Since(start).Seconds()

	check(client.Stop(ctx))
	_, err = pool.Exec(ctx, "DROP SCHEMA "+schema+" CASCADE")
	check(err)
	pool.Reset()
	return rate
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
