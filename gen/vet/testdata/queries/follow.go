package queries

import (
	"github.com/djgen/djgen/example/gen/behavior"
	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/gen/vet/testdata/library"
	"github.com/djgen/djgen/runtime/dj"
)

func restrict[R any](q dj.Source[R], text string) *dj.Query[R] { return q.Where(dj.SQL(q, text)) }

func heavy[R any](q dj.Source[R]) *dj.Query[R] { return restrict(q, "weight > 20") }

func wrong() *dj.Query[colony.SubjectRow] {
	return subject.Where(dj.SQL(subject, "wieght > 20")) // want `unknown attribute "wieght"`
}

func deeper(q *dj.Query[dj.Record], n int) *dj.Query[dj.Record] {
	if n > 0 {
		q = deeper(deeper(q, n-1), n-1)
	}
	return q
}

func forever(q *dj.Query[dj.Record]) *dj.Query[dj.Record] { return forever(forever(q)) }

func helpers() {
	_ = restrict(session, "temperature > 1")
	_ = restrict(session, "temperature > 1 AND wet") /* at «wet» */ // want `unknown attribute "wet"`
	_ = heavy(subject)
	_ = heavy(session) // want `in heavy: unknown attribute "weight"`
	_ = wrong()
	_, _ = deeper(dj.Records(session), 3), forever(dj.Records(session))
	local := func(text string) dj.Cond[behavior.TrialRow] { return dj.SQL(trial, text) }
	_ = local("slow") // want `unknown attribute "slow"`
}

func packages() {
	_ = restrict(library.WithSpecies(session), "species = 'rat'")
	_ = restrict(library.WithSpecies(session), "contrast > 0") // want `unknown attribute "contrast"`
	_ = restrict(library.Counts, "trials > 0")
	_ = restrict(library.Counts, "trails > 0") // want `did you mean "trials"`
	_ = dj.SQL(session, library.Fast)          /* at «library.Fast» */ // want `unknown attribute "rt"`
	_ = library.Faulty()
}

type report struct {
	*behavior.SessionTable
	source dj.Source[behavior.TrialRow]
}

func (r report) slow() *dj.Query[behavior.TrialRow] {
	return r.source.Where(dj.SQL[behavior.TrialRow](nil, "time > 1")) // want `unknown attribute "time"`
}

func both() (*behavior.TrialTable, *behavior.RigTable) { return trial, behavior.Rig }

func oddCalls(r report, makers []func() dj.Cond[behavior.SessionRow]) {
	where := r.Where
	_, _, _ = where(makers[0]()), report.slow(r), dj.NaturalJoin(both())
	_ = (*dj.Query[behavior.SessionRow]).Limit(r.Where(append(make([]dj.Cond[behavior.SessionRow], 0), dj.True(r))...), 1, 0)
}

//djgen:ignore a whole function
func meant() { _ = dj.SQL(session, "a") }

func meantInPlaces() {
	_ = dj.SQL(session, "b") //djgen:ignore one line
	_ = dj.SQL(session, "c") // want `unknown attribute "c"`
	//djgen:ignore a statement
	_ = session.Where(
		dj.SQL(session, "d"),
	)
	_ = dj.SQL(session, "e") // want `unknown attribute "e"`
}
