package butler_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/db/dialect"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/paper"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/sky"
	"github.com/djgen/djgen/runtime/butler"
	"github.com/djgen/djgen/runtime/dj"
)

var registry = butler.NewRegistry(sky.Schema, paper.Schema)

func TestMain(m *testing.M) { dbtest.Main(m) }

func open(t *testing.T, e dbtest.Engine) *dj.DB {
	t.Helper()
	opened, err := dialect.Open(t.Context(), e.URL, engine.Options{Prefix: e.Prefix})
	labtest.Must(t, err)
	db := (*dj.DB)(opened)
	t.Cleanup(func() { _ = db.Close() })
	labtest.Must(t, dj.Declare(t.Context(), db, sky.Schema, paper.Schema))
	return db
}

// column lists one attribute of all rows, sorted as text.
func column[R any](t *testing.T, db *dj.DB, q dj.Source[R], name string) string {
	t.Helper()
	records, err := dj.Fetch(t.Context(), db, dj.Records(q))
	labtest.Must(t, err)
	values := make([]string, len(records))
	for i, r := range records {
		v, _ := r.Get(name)
		values[i] = fmt.Sprint(v)
	}
	slices.Sort(values)
	return strings.Join(values, " ")
}

func chained(t *testing.T, r *butler.Registry, name string, steps ...butler.Selector) *butler.Registry {
	t.Helper()
	r, err := r.WithChain(name, steps...)
	labtest.Must(t, err)
	return r
}

func TestQueriesSelect(t *testing.T) {
	names, best := butler.Names, butler.Search(registry, sky.Fit, butler.Names("best"))
	mine := chained(t, registry, "mine", butler.Only("best", "Flux"), names("it's 100%", "fallback"))
	replaced := chained(t, registry, "fallback", names("it's 100%"))
	cases := []struct {
		name string
		q    dj.Source[dj.Record]
		want string
	}{
		{"the first collection wins", dj.Records(butler.Search(registry, sky.Fit, names("auto/v1", "auto/v0"))), "11 21 30"},
		{"the other order", dj.Records(butler.Search(registry, sky.Fit, names("auto/v0", "auto/v1"))), "10 20 30"},
		{"one collection", dj.Records(butler.Search(registry, sky.Fit, names("auto/v1"))), "11 21"},
		{"no collection", dj.Records(butler.Search(registry, sky.Fit, names())), ""},
		{"a repeat keeps its first place", dj.Records(butler.Search(registry, sky.Fit, names("auto/v1", "auto/v0", "auto/v1"))), "11 21 30"},
		{"a collection with no rows yet", dj.Records(butler.Search(registry, sky.Fit, names("later", "auto/v1"))), "11 21"},
		{"names that a collation takes for one", dj.Records(butler.Search(registry, sky.Fit, names("CURATED", "curated", "Curated", "auto/v1"))), "12 21"},
		{"nested chains", dj.Records(best), "12 21 30"},
		{"a step for other tables is skipped", registry.Search("Flux", names("best")), "100"},
		{"a skipped collection counts where it comes again", registry.Search("Flux", butler.Only("auto/v1", "Fit"), names("curated", "auto/v1", "auto/v0")), "101"},
		{"an empty data ID, in another schema", registry.Search("paper.Report", names("best")), "2"},
		{"a restricted chain, for another table", mine.Search("Fit", names("mine")), "10 20 30 43"},
		{"a restricted chain, for its table", mine.Search("Flux", names("mine")), "100"},
		{"a replaced chain", replaced.Search("Fit", names("best")), "12 21 43"},

		{"a restriction uncovers no hidden row", dj.Records(best.Where(dj.Lt(sky.Fit.Value, 21))), "12"},
		{"a search is excluded", dj.Records(sky.Fit.Except(dj.Matching(sky.Fit, best))), "10 11 20 43"},
		{"a search is sorted and limited", dj.Records(best.OrderBy(dj.Desc(sky.Fit.Value)).Limit(2, 0)), "21 30"},
		{"a search is joined", dj.Records(dj.NaturalJoin(best, sky.Star.Where(butler.Where(sky.Star, "magnitude > 5")))), "21 30"},

		{"datasets by name", dj.Records(butler.Datasets(registry, sky.Fit, names("curated"), names("auto/v1"))), "11 12 21"},
		{"datasets of a chain, each once", registry.Datasets("Fit", names("best", "auto/v0")), "10 11 12 20 21 30"},
		{"datasets by pattern", registry.Datasets("Fit", butler.Pattern(`auto/v[1-9]|cur.*`)), "11 12 21"},
		{"a pattern matches whole names", registry.Datasets("Fit", butler.Pattern(`auto|v1`)), ""},
		{"a pattern matches chains", registry.Datasets("Fit", butler.Pattern(`fall.*`)), "10 20 30"},
		{"the wildcard", registry.Datasets("Fit", butler.All()), "10 11 12 20 21 30 43"},
		{"a mapping", registry.Datasets("Fit", butler.Mapping(map[string][]string{"curated": nil, "auto/v0": {"Flux"}, "auto/v1": {"Fit"}})), "11 12 21"},

		{"an expression with binds", dj.Records(sky.Fit.Where(butler.Where(sky.Fit, "star.magnitude IN (:m) AND run = :run", dj.Params{"m": []int{5, 7}, "run": "auto/v0"}))), "10 30"},
		{"the same plan with other values", dj.Records(sky.Fit.Where(butler.Where(sky.Fit, "star.magnitude > :m", dj.Params{"m": 6}))), "30 43"},
		{"the same plan again", dj.Records(sky.Fit.Where(butler.Where(sky.Fit, "star.magnitude > :m", dj.Params{"m": 7}))), "43"},
		{"a data ID with an expression", dj.Records(sky.Fit.Where(butler.DataID(sky.Fit, dj.Mapping{"star": 1}), butler.Where(sky.Fit, "value > 10"))), "11 12"},
		{"an empty data ID", dj.Records(best.Where(butler.DataID(sky.Fit, nil))), "12 21 30"},
		{"a confined expression", dj.Records(best.Where(butler.WhereConfined(sky.Fit, "star IN (2..9)"))), "21 30"},
	}
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := open(t, e)
		for _, c := range cases {
			t.Run(c.name, func(t *testing.T) {
				if got := column(t, db, c.q, "value"); got != c.want {
					t.Errorf("got %q, want %q", got, c.want)
				}
			})
		}
	})
}

func TestDataIDsAreDistinctAndCompose(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := open(t, e)
		ids := butler.DataIDs(butler.Datasets(registry, sky.Fit, butler.Pattern("auto/.*")), "star")
		if got := column(t, db, ids, "star_id"); got != "1 2 3" {
			t.Errorf("got %q", got)
		}
		if got := column(t, db, ids.Where(butler.Where(ids, "star.magnitude > 5")), "star_id"); got != "2 3" {
			t.Errorf("restricted: got %q", got)
		}
	})
}

func TestFindGivesOneRowOrNone(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := open(t, e)
		find := func(id dj.Mapping) (sky.FitRow, error) {
			return butler.Find(t.Context(), db, registry, sky.Fit, id, butler.Names("best"))
		}
		if row, err := find(dj.Mapping{"star": 2}); err != nil || row != (sky.FitRow{Run: "auto/v1", StarID: 2, Value: 21}) {
			t.Errorf("got %v, %v", row, err)
		}
		if _, err := find(dj.Mapping{"star_id": 4}); !errors.Is(err, dj.ErrNotFound) {
			t.Errorf("a star outside the chain: got %v", err)
		}
		if _, err := find(dj.Mapping{"value": 21}); !errors.Is(err, dj.ErrInvalidQuery) || !strings.Contains(err.Error(), "lacks star_id") {
			t.Errorf("a partial data ID: got %v", err)
		}
	})
}

func TestCollectionsAreListedInOrder(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := open(t, e)
		for _, c := range []struct {
			datasetType string
			selectors   []butler.Selector
			want        string
		}{
			{"", []butler.Selector{butler.All()}, "auto/v0,auto/v1,curated,it's 100%"},
			{"", []butler.Selector{butler.Names("best")}, "curated,auto/v1,auto/v0"},
			{"Flux", []butler.Selector{butler.Names("best")}, "curated,auto/v0"},
			{"", []butler.Selector{butler.Only("curated", "Fit")}, "curated"},
			{"Flux", []butler.Selector{butler.Only("curated", "Fit")}, ""},
			{"", []butler.Selector{butler.Names("auto/v1"), butler.Pattern("auto/.*")}, "auto/v1,auto/v0"},
		} {
			got, err := registry.Collections(t.Context(), db, c.datasetType, c.selectors...)
			if err != nil || strings.Join(got, ",") != c.want {
				t.Errorf("got %q, %v; want %s", got, err, c.want)
			}
		}
		_, err := registry.Collections(t.Context(), db, "", butler.Names("bset"))
		if !errors.Is(err, butler.ErrUnknownCollection) || !strings.Contains(err.Error(), `did you mean "best"`) {
			t.Errorf("a misspelt name: got %v", err)
		}
	})
}

func TestDatasetTypesAreTheTablesWithARun(t *testing.T) {
	for want, selectors := range map[string][]butler.Selector{
		"Fit Flux Run paper.Report": {butler.All()},
		"Fit Flux":                  {butler.Pattern("F.*"), butler.Names("sky.Fit")},
		"paper.Report":              {butler.Names("Report")},
		"":                          {butler.Pattern("F")},
	} {
		if got, err := registry.DatasetTypes(selectors...); err != nil || strings.Join(got, " ") != want {
			t.Errorf("got %q, %v; want %s", got, err, want)
		}
	}
}

//djgen:ignore wrong on purpose
func TestMistakesAreRefusedBeforeAnySQL(t *testing.T) {
	describe := func(q dj.Source[dj.Record]) error {
		_, err := dj.Describe(q)
		return err
	}
	chain := func(name string, steps ...butler.Selector) error {
		_, err := registry.WithChain(name, steps...)
		return err
	}
	types := func(s butler.Selector) error {
		_, err := registry.DatasetTypes(s)
		return err
	}
	best := butler.Names("best")
	for _, c := range []struct {
		err, sentinel error
		want          string
	}{
		{describe(registry.Search("Fit", best, butler.Pattern("a.*"))), butler.ErrUnordered, `the pattern "a.*"`},
		{describe(registry.Search("Fit", butler.All())), butler.ErrUnordered, "the wildcard"},
		{describe(registry.Search("Fit", butler.Mapping(nil))), butler.ErrUnordered, "a mapping"},
		{describe(registry.Search("Fit")), dj.ErrInvalidQuery, "nothing is selected"},
		{describe(registry.Search("Fits", best)), butler.ErrUnknownDatasetType, `did you mean "Fit"`},
		{describe(dj.Records(butler.Search(registry, sky.Star, best))), butler.ErrUnknownDatasetType, "its key lacks sky.Run.run"},
		{describe(registry.Search("Contrast", best)), butler.ErrUnknownDatasetType, "old or new"},
		{describe(registry.Search("Fit", butler.Only("best", "Star"))), butler.ErrUnknownDatasetType, "Star"},
		{describe(registry.Search("Fit", butler.Only("best"))), dj.ErrInvalidQuery, "no dataset type"},
		{describe(registry.Search("Fit", butler.Names("longer than any run"))), butler.ErrUnknownCollection, "does not fit"},
		{describe(registry.Datasets("Fit", butler.Pattern("a)(b"))), dj.ErrInvalidQuery, `the pattern "a)(b"`},
		{describe(butler.NewRegistry(paper.Schema).Search("Report", best)), dj.ErrInvalidQuery, "no collections section"},
		{describe(butler.NewRegistry(nil).Search("Fit", best)), dj.ErrInvalidQuery, "zero value"},
		{describe(dj.Records(butler.Search(nil, sky.Flux, best))), dj.ErrInvalidQuery, "NewRegistry"},
		{describe(butler.Search[dj.Record](registry, nil, best)), dj.ErrInvalidQuery, "zero value"},
		{describe(dj.Records(sky.Flux.Where(butler.DataID(sky.Flux, dj.Mapping{"stra": 1})))), dj.ErrInvalidQuery, `did you mean "star"`},
		{describe(dj.Records(sky.Flux.Where(butler.WhereConfined(sky.Flux, "value > 1 AND\nstar.magnitude > 1")))), dj.ErrInvalidQuery, "2:1: the expression may read only"},
		{describe(butler.DataIDs(sky.Flux, "stra")), dj.ErrInvalidQuery, `did you mean "star"`},
		{chain("fallback", best), butler.ErrCycle, `"fallback" -> "best" -> "fallback"`},
		{chain("auto/v0", butler.Only("best", "Flux")), butler.ErrCycle, `"auto/v0" -> "best" -> "fallback" -> "auto/v0"`},
		{chain("self", butler.Names("self")), butler.ErrCycle, `"self" -> "self"`},
		{chain("any", butler.All()), butler.ErrUnordered, "the wildcard"},
		{types(butler.Names("Star")), butler.ErrUnknownDatasetType, "Star"},
	} {
		if !errors.Is(c.err, c.sentinel) || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got %v, want %q with %s", c.err, c.sentinel, c.want)
		}
	}
	if got := registry.Chains(); !slices.Equal(got, []string{"best", "fallback"}) {
		t.Errorf("the registry changed: its chains are %q", got)
	}
}

func TestChainsThatShareStepsDoNotMultiply(t *testing.T) {
	r, last := registry, "best"
	for i := range 100 {
		name := fmt.Sprint("level", i)
		r, last = chained(t, r, name, butler.Names(last, last)), name
	}
	if got := column(t, open(t, dbtest.New(t, dbtest.SQLite)), r.Search("Fit", butler.Names(last)), "value"); got != "12 21 30" {
		t.Errorf("got %q", got)
	}
}
