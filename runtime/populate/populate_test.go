package populate_test

import (
	"bufio"
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/djgen/djgen/internal/db/dialect"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/jobs"
	"github.com/djgen/djgen/internal/query/typed"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/legacy"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/work"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/populate"
)

var must = enginetest.Must

func TestMain(m *testing.M) {
	if os.Getenv(workerURL) != "" {
		beWorker()
		return
	}
	dbtest.Main(m)
}

// maker is the body of a function, for the key whose b is given. insert stores the key's rows.
type maker func(ctx context.Context, b int, insert func() error) error

func plain(_ context.Context, _ int, insert func() error) error { return insert() }

// lab is the table Result, in the schema for either DataJoint.
type lab struct {
	db  *dj.DB
	old bool
}

// newLab has n items, whose b counts from 0.
func newLab(t *testing.T, e dbtest.Engine, old bool, n int) lab {
	l := lab{(*dj.DB)(enginetest.Open(t, e, engine.Options{})), old}
	must(t, dj.Declare(t.Context(), l.db, map[bool]*dj.Schema{true: legacy.Schema, false: work.Schema}[old]))
	var rows []string
	for b := range n {
		rows = append(rows, fmt.Sprintf("%d|%d", b%12, b))
	}
	must(t, enginetest.Insert(t, l.engine(), l.table().ForeignKeys[0].Parent, rows...))
	return l
}

func eachLab(t *testing.T, n int, f func(t *testing.T, l lab, e dbtest.Engine)) {
	for _, old := range []bool{false, true} {
		t.Run(fmt.Sprint("old=", old), func(t *testing.T) {
			dbtest.Each(t, func(t *testing.T, e dbtest.Engine) { f(t, newLab(t, e, old, n), e) })
		})
	}
}

func (l lab) engine() *engine.DB { return (*engine.DB)(l.db) }

func (l lab) table() *model.Table {
	if l.old {
		return typed.TableOf(legacy.Result).Table
	}
	return typed.TableOf(work.Result).Table
}

// run populates the items whose b is under a bound.
func (l lab) run(ctx context.Context, under int, f maker, options ...populate.Option) (populate.Report, error) {
	me := int32(os.Getpid())
	if l.old {
		source := legacy.ResultSource().Where(dj.Lt(legacy.Item.B, legacy.ItemB(under)))
		return populate.Run(ctx, l.db, legacy.Result, source, func(ctx context.Context, tx *dj.DB, k legacy.ItemKey) error {
			return f(ctx, int(k.B), func() error {
				return dj.InsertAll(ctx, tx, dj.Rows(legacy.Result, []legacy.ResultRow{{A: k.A, B: k.B, Maker: me}}),
					dj.Rows(legacy.ResultPiece, []legacy.ResultPieceRow{{A: k.A, B: k.B, Maker: me}}))
			})
		}, options...)
	}
	source := work.ResultSource().Where(dj.Lt(work.Item.B, work.ItemB(under)))
	return populate.Run(ctx, l.db, work.Result, source, func(ctx context.Context, tx *dj.DB, k work.ItemKey) error {
		return f(ctx, int(k.B), func() error {
			return dj.InsertAll(ctx, tx, dj.Rows(work.Result, []work.ResultRow{{A: k.A, B: k.B, Maker: me}}),
				dj.Rows(work.ResultPiece, []work.ResultPieceRow{{A: k.A, B: k.B, Maker: me}}))
		})
	}, options...)
}

const all = math.MaxInt32

func (l lab) wantMade(t *testing.T, made, under int, f maker, options ...populate.Option) {
	t.Helper()
	report, err := l.run(t.Context(), under, f, options...)
	if err != nil || report.Made != made {
		t.Fatalf("got %+v, %v; want %d made", report, err, made)
	}
}

func (l lab) want(t *testing.T, want jobs.Counts) {
	t.Helper()
	got, err := jobs.Tally(t.Context(), l.engine(), l.table())
	if err != nil || got != want {
		t.Fatalf("got %+v, %v; want %+v", got, err, want)
	}
}

func (l lab) move(t *testing.T, from jobs.Status) {
	books, err := jobs.Books(t.Context(), l.engine(), l.table())
	must(t, err)
	_, err = books[0].Move(t.Context(), from, jobs.Pending, nil)
	must(t, err)
}

func TestRestrictionsAndLimitsHold(t *testing.T) {
	eachLab(t, 300, func(t *testing.T, l lab, _ dbtest.Engine) {
		l.wantMade(t, 3, all, plain, populate.Reserve(), populate.MaxCalls(3), populate.Workers(4)) // which queues all
		l.wantMade(t, 20, all, plain, populate.MaxCalls(20))                                        // which leaves their jobs
		l.wantMade(t, 5, all, plain, populate.Reserve(), populate.MaxCalls(5))
		l.wantMade(t, 0, 1, plain, populate.Reserve())
		var last populate.Report
		l.wantMade(t, 272, all, plain, populate.Reserve(), populate.Workers(4), populate.OnProgress(func(r populate.Report) { last = r }))
		l.want(t, jobs.Counts{Done: 300})
		if last != (populate.Report{Made: 272}) {
			t.Errorf("the last progress is %+v", last)
		}
	})
}

func TestAFailureUndoesItsKeyAloneAndIsRecorded(t *testing.T) {
	bad := errors.New("bad \xff\x00 😀" + strings.Repeat("é", 3000))
	faulty := func(_ context.Context, b int, insert func() error) error {
		err := insert()
		switch b {
		case 2:
			return bad
		case 4:
			panic("worse")
		}
		return err
	}
	eachLab(t, 8, func(t *testing.T, l lab, _ dbtest.Engine) {
		report, err := l.run(t.Context(), all, faulty, populate.Reserve())
		enginetest.WantError(t, err, bad)
		l.want(t, jobs.Counts{Done: 2, Failed: 1, Pending: 5})
		if report != (populate.Report{Made: 2, Failed: 1, Remaining: 5}) {
			t.Errorf("got %+v", report)
		}
		_, err = l.run(t.Context(), all, faulty, populate.Reserve(), populate.KeepGoing())
		if err == nil || !strings.Contains(err.Error(), "key {A:4 B:4}: panic: worse") {
			t.Errorf("got %v", err)
		}
		l.want(t, jobs.Counts{Done: 6, Failed: 2})
		l.wantMade(t, 0, all, plain, populate.Reserve())
		l.move(t, jobs.Failed)
		l.wantMade(t, 2, all, plain, populate.Reserve())
	})
}

func TestCancellingReleases(t *testing.T) {
	eachLab(t, 50, func(t *testing.T, l lab, _ dbtest.Engine) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		calls := 0
		_, err := l.run(ctx, all, func(_ context.Context, _ int, insert func() error) error {
			if calls++; calls == 20 {
				defer cancel()
			}
			return insert()
		}, populate.Reserve())
		enginetest.WantError(t, err, context.Canceled)
		l.want(t, jobs.Counts{Done: 19, Pending: 31})
	})
}

func TestASlowWorkerKeepsItsKeyUntilItIsReleased(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		t.Parallel()
		l := newLab(t, e, false, 1)
		report, err := inSteps(t, l, func() {
			time.Sleep(2500 * time.Millisecond)
			l.wantMade(t, 0, all, plain, populate.Reserve())
			l.move(t, jobs.Reserved)
		}, populate.Reserve(), populate.Lease(2*time.Second))
		if err != nil || report != (populate.Report{Skipped: 1}) {
			t.Errorf("got %+v, %v", report, err)
		}
		l.want(t, jobs.Counts{Pending: 1})
	})
}

// inSteps populates from all items as inputs, and calls meanwhile in the computation.
func inSteps(t *testing.T, l lab, meanwhile func(), options ...populate.Option) (populate.Report, error) {
	return populate.RunInSteps(t.Context(), l.db, work.Result, work.ResultSource(),
		func(ctx context.Context, tx *dj.DB, _ work.ItemKey) (map[float64][]work.ItemRow, error) {
			items, err := dj.Fetch(ctx, tx, work.Item.OrderBy())
			return map[float64][]work.ItemRow{math.NaN(): items}, err
		},
		func(_ context.Context, _ work.ItemKey, inputs map[float64][]work.ItemRow) (int32, error) {
			clear(inputs)
			meanwhile()
			return 7, nil
		},
		func(ctx context.Context, tx *dj.DB, k work.ItemKey, n int32) error {
			return dj.Insert(ctx, tx, work.Result, []work.ResultRow{{A: k.A, B: k.B, Maker: n}})
		}, options...)
}

func TestChangedInputsStoreNothing(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		l := newLab(t, e, false, 1)
		_, err := inSteps(t, l, func() { must(t, dj.Insert(t.Context(), l.db, work.Item, []work.ItemRow{{A: 5}})) })
		enginetest.WantError(t, err, populate.ErrInputsChanged)
		l.want(t, jobs.Counts{Pending: 2})
		_, err = inSteps(t, l, func() {})
		must(t, err)
		l.want(t, jobs.Counts{Done: 2})
	})
}

func TestUrgentJobsGoFirstByTheServersClock(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		l := newLab(t, e, false, 6)
		l.wantMade(t, 1, 3, plain, populate.Reserve(), populate.Priority(9), populate.MaxCalls(1))
		l.wantMade(t, 1, all, plain, populate.Reserve(), populate.Priority(1), populate.MaxCalls(1))
		if e.Name != dbtest.SQLite {
			var near int
			queue := l.engine().Dialect().Table(e.Prefix+"work", "~~result")
			must(t, e.DB(t).QueryRow("SELECT COUNT(*) FROM "+queue+" WHERE scheduled_time BETWEEN LOCALTIMESTAMP - INTERVAL '1' MINUTE AND LOCALTIMESTAMP(3)").Scan(&near))
			if near != 4 {
				t.Errorf("%d of 4 jobs have just become due by the server's clock", near)
			}
		}
		var order []int
		l.wantMade(t, 4, all, func(_ context.Context, b int, insert func() error) error {
			order = append(order, b)
			return insert()
		}, populate.Reserve())
		if !slices.Equal(order, []int{4, 5, 1, 2}) {
			t.Errorf("the order is %v", order)
		}
	})
}

func TestADefaultSourceOfManyTypes(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		l := newLab(t, e, false, 3)
		kind := work.KindRow{Label: "µ'", Side: work.KindSideR, Day: dj.NewDate(2024, 1, 5), Moment: time.UnixMilli(1700000000120).UTC(),
			Dose: dj.NewDecimal(15, -1), Gain: 0.1, ID: work.KindID(uuid.New())}
		must(t, dj.Insert(t.Context(), l.db, work.Kind, []work.KindRow{kind}))
		source := work.PairingSource()
		for _, want := range []int{2, 0} {
			report, err := populate.Run(t.Context(), l.db, work.Pairing, source.Where(dj.Gt(source.LeftA, 0), dj.Within(source.To.Kind, work.Kind)),
				func(ctx context.Context, tx *dj.DB, k work.PairingSourceKey) error {
					row := work.PairingRow{Label: k.Label, Side: k.Side, Day: k.Day, Moment: k.Moment, Dose: k.Dose, Gain: k.Gain, ID: k.ID, LeftA: k.LeftA, B: k.B}
					other := row
					other.Take = 1
					return dj.Insert(ctx, tx, work.Pairing, []work.PairingRow{row, other})
				}, populate.Reserve())
			if err != nil || report != (populate.Report{Made: want}) {
				t.Fatalf("got %+v, %v; want %d made", report, err, want)
			}
		}
		//djgen:ignore the run must refuse it too
		_, err := populate.Run(t.Context(), l.db, work.Result, work.Kind, func(context.Context, *dj.DB, work.KindKey) error { return nil })
		enginetest.WantError(t, err, dj.ErrInvalidQuery)
	})
}

func TestALostCommitIsSettled(t *testing.T) {
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		proxy := e.Proxy(t)
		l := newLab(t, proxy.Engine, false, 2)
		cuts := []func(){func() { proxy.CutAfterReceiving(0) }, func() { proxy.CutAfterSending(0) }}
		var cut func()
		l.db = l.db.With(dj.WithHook(func(_ context.Context, e dj.Event) {
			if cut != nil && strings.Contains(e.SQL, "DELETE FROM") { // the last statement before the commit
				cut()
				cut = nil
			}
		}))
		calls := 0
		l.wantMade(t, 2, all, func(_ context.Context, _ int, insert func() error) error {
			if calls++; calls <= len(cuts) {
				cut = cuts[calls-1]
			}
			return insert()
		}, populate.Reserve())
		l.want(t, jobs.Counts{Done: 2})
		if calls != 3 {
			t.Errorf("%d calls; only the commit that never arrived needs a second", calls)
		}
	})
}

const workerURL, workerPrefix, workerOld = "POPULATE_TEST_URL", "POPULATE_TEST_PREFIX", "POPULATE_TEST_OLD"

var keys = flag.Int("keys", 600, "how many keys the processes fill; 20000 or more also runs them on a Galera cluster")

// beWorker is the main function of a worker process. It prints each key that it starts.
func beWorker() {
	db, err := dialect.Open(context.Background(), os.Getenv(workerURL), engine.Options{Prefix: os.Getenv(workerPrefix)})
	if err == nil {
		_, err = lab{(*dj.DB)(db), os.Getenv(workerOld) == "true"}.run(context.Background(), all, func(_ context.Context, b int, insert func() error) error {
			fmt.Println(b)
			return insert()
		}, populate.Reserve(), populate.Lease(3*time.Second))
	}
	if err != nil {
		log.Fatal(err)
	}
}

func TestProcessesShareTheWorkWhileSomeAreKilled(t *testing.T) {
	eachLab(t, *keys, func(t *testing.T, l lab, e dbtest.Engine) {
		t.Parallel()
		fillAndKill(t, l, e)
	})
}

func TestProcessesOnACluster(t *testing.T) {
	if *keys < 20000 {
		t.Skip("it takes -keys 20000")
	}
	e := dbtest.Galera(t).Engine
	e.URL += "?load_balance_hosts=random"
	fillAndKill(t, newLab(t, e, false, *keys), e)
}

// fillAndKill starts eight processes, and kills three once they have begun their fifth key.
func fillAndKill(t *testing.T, l lab, e dbtest.Engine) {
	var group sync.WaitGroup
	for i := range 8 {
		worker := exec.Command(os.Args[0])
		worker.Env = append(os.Environ(), workerURL+"="+e.URL, workerPrefix+"="+e.Prefix, workerOld+"="+fmt.Sprint(l.old))
		worker.Stderr = os.Stderr
		out, err := worker.StdoutPipe()
		must(t, err)
		must(t, worker.Start())
		group.Go(func() {
			doomed := i < 3
			for n, lines := 1, bufio.NewScanner(out); lines.Scan(); n++ {
				if doomed && n == 5 {
					_ = worker.Process.Kill()
				}
			}
			if err := worker.Wait(); err != nil && !doomed {
				t.Error(err)
			}
		})
	}
	group.Wait()
	left, err := jobs.Tally(t.Context(), l.engine(), l.table())
	must(t, err)
	t.Logf("once the processes have ended: %+v", left)
	time.Sleep(3 * time.Second)
	l.wantMade(t, *keys-int(left.Done), all, plain, populate.Reserve())
	l.want(t, jobs.Counts{Done: int64(*keys)})
	pieces := l.engine().Dialect().Table(l.engine().DatabaseOf(l.table()), "__result__piece")
	whole := enginetest.Lines(t, l.engine(), 1, "SELECT COUNT(*) FROM "+l.engine().Table(l.table())+" r JOIN "+pieces+" p ON p.a = r.a AND p.b = r.b AND p.maker = r.maker")
	if whole[0] != fmt.Sprint(*keys) {
		t.Errorf("%s results are whole", whole[0])
	}
}

func TestKeysThatShareAHashAreAllMade(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		l := newLab(t, e, true, 0)
		var items []legacy.ItemRow
		for digits := 1; digits <= 9; digits++ { // each hashes ten ones
			a, _ := strconv.Atoi(strings.Repeat("1", digits))
			b, _ := strconv.Atoi(strings.Repeat("1", 10-digits))
			items = append(items, legacy.ItemRow{A: legacy.ItemA(a), B: legacy.ItemB(b)})
		}
		must(t, dj.Insert(t.Context(), l.db, legacy.Item, items))
		l.wantMade(t, 9, all, plain, populate.Reserve(), populate.Workers(4))
	})
}

// BenchmarkOneRow times whole runs, with reservations, of a function that inserts one row.
func BenchmarkOneRow(b *testing.B) {
	for _, name := range []string{dbtest.MariaDB, dbtest.Postgres, dbtest.SQLite} {
		for _, workers := range []int{1, 8} {
			b.Run(fmt.Sprintf("%s/workers=%d", name, workers), func(b *testing.B) {
				db := (*dj.DB)(enginetest.Open(b, dbtest.New(b, name), engine.Options{}))
				items := make([]work.ItemRow, b.N)
				for i := range items {
					items[i].B = work.ItemB(i)
				}
				must(b, dj.Declare(b.Context(), db, work.Schema))
				must(b, dj.Insert(b.Context(), db, work.Item, items))
				b.ResetTimer()
				report, err := populate.Run(b.Context(), db, work.Result, work.ResultSource(), func(ctx context.Context, tx *dj.DB, k work.ItemKey) error {
					return dj.Insert(ctx, tx, work.Result, []work.ResultRow{{A: k.A, B: k.B}})
				}, populate.Reserve(), populate.Workers(workers))
				must(b, err)
				b.ReportMetric(float64(report.Made)/b.Elapsed().Seconds(), "keys/s")
			})
		}
	}
}
