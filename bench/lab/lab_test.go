package lab

import (
	"testing"

	"github.com/djgen/djgen/bench/measure"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

func TestEveryEntrantGivesTheSameRows(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		ctx := t.Context()
		l, err := Open(ctx, e.Name, e.URL, e.Prefix, 20_000)
		labtest.Must(t, err)
		defer l.Close()
		labtest.Must(t, l.Load(ctx))
		races := append([]measure.Race{l.One(ctx), l.All(ctx), l.Build(ctx), l.Insert(ctx)}, l.Scale(ctx)...)
		for _, q := range l.Queries(ctx) {
			races = append(races, q.Race)
		}
		for _, race := range append(races, l.Compile()...) {
			race.Rounds, race.Calls = 1, 1
			if _, err := race.Run(); err != nil {
				t.Error(err)
			}
		}
	})
}
