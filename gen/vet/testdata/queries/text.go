package queries

import (
	"fmt"
	"time"

	"github.com/djgen/djgen/example/gen/behavior"
	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/runtime/butler"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/pytables"
)

var session, trial, subject = behavior.Session, behavior.Trial, colony.Subject

const (
	warm     = "temperature > 20"
	misspelt = "rig = 'east' AND temprature > 20" /* at «temprature» */ // want `unknown attribute "temprature"; did you mean "temperature"`
)

func positions() {
	_ = dj.SQL(session, warm)
	_ = dj.SQL(session, misspelt)
	_ = dj.SQL(session, "notes = \"\u00e9\t\xc3\xa9é\" AND nots = ''") /* at «nots» */ // want `unknown attribute "nots"`
	_ = dj.SQL(session, warm+" AND "+("rigg"+" = 'east'"))             /* at «rigg» */ // want `unknown attribute "rigg"`
	_ = dj.SQL(session, `notes = '\n'
		AND strated > '2024-01-01'`) /* at «strated» */ // want `unknown attribute "strated"`
	text := "operator = 'day' OR oprator = 'night'" /* at «oprator» */ // want `unknown attribute "oprator"`
	_ = dj.SQL(session, text)
	_ = dj.Filter(session, `["temperature > 1", "nope = 1"]`) /* at «nope» */ // want `unknown attribute "nope"`
	_ = dj.SQL(session, "temperature >")                      /* at «")» */   // want `expected`
}

func languages() {
	_ = dj.SQL(subject, "species = 'mice'")     // want `not a member`
	_ = dj.SQL(subject, "notes > 3")            // want `type mismatch`
	_ = dj.SQL(trial, "0 < rt < 1")             // want `write a < b AND b < c`
	_ = dj.Filter(subject, "{'specie': 'rat'}") // want `mapping ignores it`
	_ = dj.Filter(subject, "Top(2, order_by='weight')")
	_ = pytables.Where(trial, "(rt > 0) & (rt < 1)")
	_ = pytables.Where(trial, "rt > 0 and rt < 1") // want `&`
	_ = pytables.Where(trial, "sqroot(rt) > 1")    // want `unknown function`
	_ = butler.Where(trial, "subject.species = 'rat' AND session IN (1..5)")
	_ = butler.Where(trial, "subject.specie = 'rat'")          // want `specie`
	_ = butler.WhereConfined(trial, "subject.species = 'rat'") // want `may read only the attributes of its query`
	_ = dj.SQL(behavior.FastTrials(0.3), "n > 1 AND m > 1")    // want `unknown attribute "m"`
}

func parameters(limit float64, ids []int32, day string, when time.Time, v any, unknown dj.Params, maybe dj.Null[float64]) {
	_ = dj.SQL(trial, "rt < :limit AND trial_id IN (:ids)", dj.Params{"limit": limit}, dj.Params{"ids": ids})
	_ = dj.SQL(session, "started > :day AND started < :when AND temperature <=> :t", dj.Params{"day": day, "when": &when, "t": maybe})
	_ = dj.SQL(trial, "rt < :limit")                            /* at «:limit» */ // want `unbound parameter "limit"`
	_ = dj.SQL(trial, "rt < :limit", dj.Params{"limt": limit})  // want `did you mean "limt"`
	_ = dj.SQL(trial, "rt < :limit", dj.Params{"limit": when})  // want `type mismatch`
	_ = dj.SQL(subject, "species = :s", dj.Params{"s": "mice"}) // want `not a member`
	_ = dj.SQL(subject, "species = :s OR species IN (:list)", dj.Params{"s": day, "list": []string{day}})
	_ = dj.SQL(trial, "rt < :other", dj.Params{"other": trial.Contrast})
	_ = pytables.Where(trial, "abs(rt * z) < limit", dj.Params{"limit": limit, "z": 2i})
	_ = butler.Where(trial, "session IN (:ids)", dj.Params{"ids": ids})

	_ = dj.SQL(trial, "rt < :limit", dj.Params{"limit": v})
	_ = dj.SQL(trial, "rt < :limit AND trial_id IN (:ids)", unknown)
	_ = dj.SQL(trial, "rt < :limit AND corect", unknown) // want `unknown attribute "corect"`
	_ = pytables.Where(trial, "rt < limit", unknown)
	_ = butler.Where(trial, "rt < :limit", unknown)
	later := dj.Params{}
	later["limit"] = limit
	_ = dj.SQL(trial, "rt < :limit", later)
	fixed := dj.Params{"limit": limit}
	_ = dj.SQL(trial, "rt < :max", fixed) // want `unbound parameter "max"`
}

func built(note string, more bool) {
	_ = dj.SQL(subject, note)
	_ = dj.SQL(subject, fmt.Sprintf("notes = '%s'", note)) /* at «fmt» */ // want `built from variables`
	_ = butler.Where(subject, "notes = '"+note+"'")        // want `built from variables`
	_ = dj.SQL(subject, fmt.Sprintf("subject_id = %d", 3))
	chosen, grown := "weight > 1", "weight > 1"
	if more {
		chosen += " AND weight < 9"
		chosen = chosen + " AND notes = ''"
		grown += " AND notes = " + note // want `built from variables`
	}
	_, _ = dj.SQL(subject, chosen), dj.SQL(subject, grown)
}

func parsed(text string, schemas []*dj.Schema) {
	_, _ = dj.Parse("Session * Subjet", nil, behavior.Schema, colony.Schema) /* at «Subjet» */ // want `did you mean`
	_, _ = dj.Parse("Trial * Rig", nil, behavior.Schema)                     // want `no attribute in common`
	_, _ = dj.Parse("Session & (Trial - Rig)", nil, behavior.Schema)         // want `no attribute in common`
	_, _ = dj.Parse("Session & (Trial - Fit) & Rig", nil, behavior.Schema)
	_, _ = dj.Parse("Subjet", nil, schemas...)
	counts, _ := dj.Parse("Session.aggr(Trial, n='count(trial_id)')", nil, behavior.Schema)
	_ = counts.Where(dj.SQL(counts, "n > 1"))
	_ = counts.Where(dj.SQL(counts, "temperature > 1")) // want `unknown attribute "temperature"`
	unknown, _ := dj.Parse(text, nil, behavior.Schema)
	_ = unknown.Where(dj.SQL(counts, "anything > 1"))
}
