package dj_test

import (
	"encoding/json"
	"fmt"
	"math"
	"testing"

	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/runtime/dj"
)

//djgen:ignore the test wants the errors
func TestAnUpsertChangesOnlyTheChosenAttributes(t *testing.T) {
	subject, implant := colony.Subject, colony.Implant
	eachExample(t, func(t *testing.T, _ dbtest.Engine, db *dj.DB) {
		ctx, channels := t.Context(), dj.UpdateOnDuplicate(implant.Secondary.Channels)
		rows := []colony.ImplantRow{{SubjectID: 1, Region: "M1", Channels: 32}, {SubjectID: 2, Region: "S1", Channels: 8}, {SubjectID: 2, Region: "A1", Channels: 16}}
		labtest.Must(t, dj.Insert(ctx, db, implant, rows, channels))
		var r struct {
			Region   string
			Channels int16
		}
		all := dj.Project(subject, &r, dj.Into(&r.Region, dj.Const(subject, "CA1")), dj.Into(&r.Channels, dj.Const(subject, int16(4))))
		got := fmt.Sprint(fetchAll(t, db, implant.OrderBy()))
		labtest.Must(t, dj.InsertFrom(ctx, db, implant, all, dj.UpdateOnDuplicate(implant.Secondary.Region)))
		got += fmt.Sprint(fetchAll(t, db, implant.OrderBy()))
		if want := "[{1 V1 32} {2 S1 16}][{1 CA1 32} {2 CA1 16} {3 CA1 4}]"; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		notes := dj.UpdateOnDuplicate(subject.Secondary.Notes)
		for words, err := range map[string]error{
			"either skips":        dj.Insert(ctx, db, implant, rows, channels, dj.SkipDuplicates()),
			"either all":          dj.Insert(ctx, db, implant, rows, dj.UpdateDuplicates(), channels),
			"of colony.Implant":   dj.Insert(ctx, db, implant, rows, notes),
			"left to its default": dj.Insert(ctx, db, subject, nil, notes, dj.Default(subject.Notes)),
		} {
			expectError(t, err, dj.ErrInvalidQuery, words)
		}
	})
}

func TestAnUpdateWithNothingGivenStillFindsItsRows(t *testing.T) {
	subject := colony.Subject
	eachExample(t, func(t *testing.T, _ dbtest.Engine, db *dj.DB) {
		ctx, nothing := t.Context(), dj.SetIfGiven(subject.Secondary.Notes, dj.Maybe[string]{V: "unused"})
		labtest.Must(t, dj.Update(ctx, db, subject, colony.SubjectKey{SubjectID: 1}, nothing))
		expectError(t, dj.Update(ctx, db, subject, colony.SubjectKey{SubjectID: 9}, nothing), dj.ErrNotFound, "colony.Subject")
		n, err := dj.UpdateWhere(ctx, db, subject.Where(dj.Eq(subject.Notes, "")), nothing)
		if n != 2 || err != nil || countOf(t, db, subject.Where(dj.Eq(subject.Notes, "unused"))) != 0 {
			t.Errorf("got %d, %v", n, err)
		}
	})
}

func TestMaybeKeepsMissingApartFromNull(t *testing.T) {
	for _, text := range []string{`{}`, `{"a":null}`, `{"a":0,"b":""}`} {
		var patch struct {
			A dj.Maybe[dj.Null[int32]] `json:"a,omitzero"`
			B dj.Maybe[string]         `json:"b,omitzero"`
		}
		labtest.Must(t, json.Unmarshal([]byte(text), &patch))
		got, err := json.Marshal(patch)
		if string(got) != text || err != nil {
			t.Errorf("%s comes back as %s, %v", text, got, err)
		}
	}
	_, unwritten := json.Marshal(dj.Maybe[string]{})
	unread := json.Unmarshal([]byte("null"), new(dj.Maybe[dj.Decimal]))
	if unwritten == nil || unread == nil {
		t.Errorf("the errors are %v and %v", unwritten, unread)
	}
}

func TestDecimalArithmeticIsExact(t *testing.T) {
	d := dj.MustDecimal
	for _, c := range []struct {
		got  dj.Decimal
		want string
	}{
		{d("0.1").Add(d("0.2")), "0.3"}, {d("1e30").Add(d("1e-30")), "1000000000000000000000000000000.000000000000000000000000000001"},
		{d("0.25").Sub(d("0.25")), "0"}, {dj.Decimal{}.Sub(d("0.001")), "-0.001"}, {d("-1.5").Mul(d("0.002")), "-0.003"},
		{d("2.345").Round(2), "2.35"}, {d("-2.5").Round(0), "-3"}, {d("-0.004").Round(2), "0"}, {d("950").Round(-3), "1000"},
		{d("0.05").Round(1), "0.1"}, {d("1.5").Round(math.MaxInt), "1.5"}, {d("999").Round(math.MinInt), "0"},
	} {
		if c.got != d(c.want) {
			t.Errorf("got %s, want %s", c.got, c.want)
		}
	}
}
