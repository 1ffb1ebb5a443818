package algebra_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/schemaparse"
)

func TestRefusalsNameCauseAndRemedy(t *testing.T) {
	p, faults := schemaparse.Load(labtest.Path("schema"))
	labtest.Must(t, faults.Err())
	catalog := query.NewCatalog(p.Schemas...)
	const clash = "cannot match on notes: its lineage is colony.Subject.notes on the left and colony.Cage.notes on the right; " +
		"rename one, as in .proj(..., other_notes='notes') or with dj.Rename"
	for text, want := range map[string]string{
		"Subject * Cage":       clash,
		"Subject & Cage":       clash,
		"Subject - [Cage]":     clash,
		"Subject.extend(Cage)": clash,
		"Subject.aggr(Cage)":   clash,

		"Rig * Cage.proj(room='1')":                               "behavior.Rig.room on the left and none (it is computed) on the right",
		"Rig.join(Cage.proj(room='notes'), semantic_check=False)": "cannot match on room: ",
		"Session.extend(Trial)":                                   "it lacks the key attributes (trial_id); swap the operands, or use aggr",
		"Trial.aggr(Subject)":                                     "but it lacks (session_id, trial_id)",

		"Mouse + Ephys": "the same primary key on both sides, not (subject_id) and (subject_id, session_id)",
		"Mouse + Mouse": "both sides of the union have the secondary attribute strain",
		"Mouse + Cage.proj(subject_id='cage_id')": "subject_id is int32 on the left and int16 on the right",

		"Rig.proj('rooms')":           `unknown attribute "rooms"; did you mean "room"?`,
		"Rig.proj('altitude')":        `unknown attribute "altitude"; the attributes are (rig, room)`,
		"Rig.proj(..., '-rig')":       "cannot exclude rig: it is in the primary key",
		"Rig.proj(rig='room')":        `duplicate attribute "rig": rename or exclude one of them`,
		"Rig.proj(..., room='1 + 1')": `duplicate attribute "room"`,
		"U('room', 'room') & Rig":     `duplicate attribute "room" in U`,
		"U('altitude') & Rig":         `unknown attribute "altitude"`,
		"Rig & Top(-1)":               "the limit of Top is a number of rows",
		"Rig & Top(offset=-1)":        "the offset of Top is a number of rows",
	} {
		_, err := catalog.Parse(text, query.Options{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
		if unknown := strings.HasPrefix(want, "unknown"); errors.Is(err, algebra.ErrUnknownAttribute) != unknown {
			t.Errorf("%s: wrapping ErrUnknownAttribute should be %t", text, unknown)
		}
	}
}
