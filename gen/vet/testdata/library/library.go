package library // want package:"queries"

import (
	"github.com/djgen/djgen/example/gen/behavior"
	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/runtime/dj"
)

const Fast = "rt < 0.3"

var row struct{ Trials int64 }

var Counts = dj.Aggr(behavior.Session, behavior.Trial, behavior.Trial.To.Session, &row, nil, dj.Into(&row.Trials, dj.CountRows(behavior.Trial)))

func WithSpecies(q dj.Source[behavior.SessionRow]) *dj.Query[dj.Pair[behavior.SessionRow, colony.SubjectRow]] {
	return dj.Join(q, colony.Subject, behavior.Session.To.Subject)
}

func OfSpecies(species colony.SubjectSpecies) *dj.Query[colony.SubjectRow] {
	return colony.Subject.Where(dj.Eq(colony.Subject.Species, species))
}

func Faulty() dj.Cond[colony.SubjectRow] {
	return dj.SQL(colony.Subject, "age > 1") // want `unknown attribute "age"`
}

// Only a program can tell whether soundex is registered.
var Sounds = dj.SQL(colony.Subject, "soundex(notes) = 'A1'")
