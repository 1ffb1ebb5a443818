package pytables_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/djgen/djgen/example/gen/behavior"
	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/example/sample"
	"github.com/djgen/djgen/internal/db/dialect"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/pytables"
	"github.com/djgen/djgen/runtime/sqlite"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

func fill(ctx context.Context, db *dj.DB) error {
	return errors.Join(dj.Declare(ctx, db, colony.Schema, behavior.Schema), sample.Insert(ctx, db))
}

func ExampleWhere() {
	ctx := context.Background()
	db, err := sqlite.Open(ctx, "sqlite::memory:")
	if err == nil {
		err = fill(ctx, db)
	}
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()

	trial := behavior.Trial
	fast := trial.Where(pytables.Where(trial, "correct & (log10(rt) < limit)", dj.Params{"limit": -0.5}))
	fmt.Println(dj.Pluck(ctx, db, fast.OrderBy(), trial.RT))

	_, err = dj.Fetch(ctx, db, trial.Where(pytables.Where(trial, "0 < rt < 1"))) //djgen:ignore wrong on purpose
	fmt.Println(err)
	// Output:
	// [0.22 0.27] <nil>
	// invalid query: 1:8: comparisons do not chain: write "(0 < rt) & (rt < 1)"
}

func TestVariablesBindByName(t *testing.T) {
	trial := behavior.Trial
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		opened, err := dialect.Open(t.Context(), e.URL, engine.Options{Prefix: e.Prefix})
		labtest.Must(t, err)
		db := (*dj.DB)(opened)
		defer db.Close()
		labtest.Must(t, fill(t.Context(), db))
		for _, c := range []struct {
			text string
			v    any
			want int64
		}{
			{"rt < v", 0.3, 3},
			{"rt < v", 0.5, 4}, // the same plan
			{"rt < v", 1, 5},
			{"rt != v", nil, 6},
			{"correct == v", false, 2},
			{"trial_id < v", uint64(math.MaxUint64), 6},
			{"contrast == v", dj.NewDecimal(125, -3), 1},
			{"complex(contrast, trial_id) == v", 0.5 + 2i, 1},
			{"abs(sqrt(v) - contrast) < 1.2", -1 + 0i, 3},
			{"v > 0.5", trial.RT, 1},
			{"v > 0.5", dj.Mul(trial.RT, 2), 3},
			{"trial_id ** v == 8", 3, 3},
			{"trial_id ** v == 0.5", -1, 3},
			{"v ** trial_id == 3**40", 3486784401, 3},
			{"trial_id % v == -1", -2, 3},
			{"~(rt > log1p(v))", -2.0, 6},
			{"~(rt > sinh(v))", 1000.0, 6},
			{"~(rt > arccosh(v) / v)", 0.0, 6},
			{"exp(-v) * rt == 0", 744.0, 5},
		} {
			got, err := dj.Count(t.Context(), db, trial.Where(pytables.Where(trial, c.text, dj.Params{"v": c.v})))
			if err != nil || got != c.want {
				t.Errorf("%s with v = %v: got %d, %v; want %d", c.text, c.v, got, err, c.want)
			}
		}
	})
}
