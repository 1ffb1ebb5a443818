package butler_test

import (
	"testing"

	"github.com/djgen/djgen/internal/dbtest"
	"github.com/djgen/djgen/internal/dialect"
	"github.com/djgen/djgen/internal/engine"
	"github.com/djgen/djgen/internal/labtest"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/djimpl"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

// The tables are declared as generated code does it. They have the run first, last, alone, renamed and twice in their keys.

type record struct {
	dj.Query[dj.Record]
	djimpl.IsTable
}

type FitRow struct {
	Run   string `json:"run"`
	Star  int32  `json:"star_id"`
	Value int32  `json:"value"`
}

type fitTable struct {
	dj.Query[FitRow]
	djimpl.IsTable
	Value dj.Expr[FitRow, int32, int32] `attr:"value"`
}

func define(name, definition string, parents djimpl.Tables, contents ...[]string) *djimpl.TableDef {
	return &djimpl.TableDef{Name: name, Tier: "lookup", Definition: definition, Parents: parents, Contents: contents}
}

func fit(run, star, value string) []string {
	return []string{"run", run, "star_id", star, "value", value}
}

var (
	Run = djimpl.Table[record](define("sky.Run", "run : varchar(16)", nil,
		[]string{"run", "auto/v0"}, []string{"run", "auto/v1"}, []string{"run", "curated"}, []string{"run", "it's 100%"}))
	Star = djimpl.Table[record](define("sky.Star", "star_id : int32\n---\nmagnitude : int16", nil,
		[]string{"star_id", "1", "magnitude", "5"}, []string{"star_id", "2", "magnitude", "6"},
		[]string{"star_id", "3", "magnitude", "7"}, []string{"star_id", "4", "magnitude", "8"}))
	Fit = djimpl.Table[fitTable](define("sky.Fit", "-> sky.Run\n-> sky.Star\n---\nvalue : int32", djimpl.Tables{Run.IsTable, Star.IsTable},
		fit("auto/v0", "1", "10"), fit("auto/v0", "2", "20"), fit("auto/v0", "3", "30"),
		fit("auto/v1", "1", "11"), fit("auto/v1", "2", "21"), fit("curated", "1", "12"), fit("it's 100%", "4", "43")))
	Flux = djimpl.Table[record](define("sky.Flux", "-> sky.Star\n-> sky.Run.proj(made_by='run')\n---\nvalue : int32", djimpl.Tables{Run.IsTable, Star.IsTable},
		[]string{"star_id", "1", "made_by", "auto/v0", "value", "100"}, []string{"star_id", "1", "made_by", "auto/v1", "value", "101"}))
	Contrast = djimpl.Table[record](define("sky.Contrast", "-> sky.Run.proj(old='run')\n-> sky.Run.proj(new='run')", djimpl.Tables{Run.IsTable}))
	Report   = djimpl.Table[record](define("paper.Report", "-> sky.Run\n---\nvalue : int32", djimpl.Tables{Run.IsTable},
		[]string{"run", "auto/v0", "value", "1"}, []string{"run", "auto/v1", "value", "2"}))

	sky = djimpl.Schema(&djimpl.SchemaDef{
		Name:     "sky",
		Tables:   djimpl.Tables{Contrast.IsTable, Fit.IsTable, Flux.IsTable, Run.IsTable, Star.IsTable},
		RunTable: Run.IsTable, RunAttribute: "run",
		Chains: []djimpl.Chain{
			{Name: "best", Steps: [][]string{{"curated"}, {"auto/v1", "sky.Fit", "paper.Report"}, {"fallback"}}},
			{Name: "fallback", Steps: [][]string{{"auto/v0"}}},
		},
	})
	paper = djimpl.Schema(&djimpl.SchemaDef{Name: "paper", Tables: djimpl.Tables{Report.IsTable}})
)

func open(t *testing.T, e dbtest.Engine) *dj.DB {
	t.Helper()
	opened, err := dialect.Open(t.Context(), e.URL, engine.Options{Prefix: e.Prefix})
	labtest.Must(t, err)
	db := (*dj.DB)(opened)
	t.Cleanup(func() { _ = db.Close() })
	labtest.Must(t, dj.Declare(t.Context(), db, sky, paper))
	return db
}
