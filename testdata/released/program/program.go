// Package program is an application as it was written against the first release. Never change it.
package program

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"time"

	"github.com/google/uuid"

	"github.com/djgen/djgen/runtime/blob"
	"github.com/djgen/djgen/runtime/butler"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/testdata/released/gen/behavior"
	"github.com/djgen/djgen/testdata/released/gen/colony"
	"github.com/djgen/djgen/testdata/released/gen/kinds"
)

// Schemas are all that the program uses.
var Schemas = []*dj.Schema{colony.Schema, behavior.Schema, kinds.Schema}

// Members of types that the release declared in internal packages, where apidiff does not look.
var (
	_ interface {
		IsValid() bool
		Time() time.Time
		String() string
		MarshalText() ([]byte, error)
		UnmarshalText([]byte) error
	} = &dj.Date{Year: 2024, Month: time.March, Day: 1}
	_ interface {
		Compare(dj.Decimal) int
		Float64() float64
		Rat() *big.Rat
		String() string
		MarshalText() ([]byte, error)
		UnmarshalText([]byte) error
		json.Marshaler
		json.Unmarshaler
	} = &dj.Decimal{}
	_       = map[dj.Decimal]dj.Date{{}: {2024, 1, 2}}
	_ error = &dj.RowError{Table: "", Attribute: "", Index: 0, Count: 1}
	_ error = &dj.TextError{Line: 1, Column: 1, Err: io.EOF}
)

// Fill declares the tables and fills them.
func Fill(ctx context.Context, db *dj.DB) error {
	array := blob.NewArray[float64](2, 300)
	array.Set(1.5, 1, 2)
	packed, err := blob.Encode(array)
	if err != nil {
		return err
	}
	moment := time.Date(2024, time.March, 31, 2, 30, 0, 1000, time.UTC)
	return errors.Join(dj.Declare(ctx, db, Schemas...), insertSample(ctx, db),
		dj.Insert(ctx, db, kinds.Every, []kinds.EveryRow{{
			ID: 1, I8: -128, I16: 300, I24: -8388608, I32: 7, I64: math.MinInt64, U8: 255, U16: 65535, U32: math.MaxUint32, U64: math.MaxUint64,
			Season: 2024, F32: 0.5, F64: 1.0 / 3, Money: dj.NewDecimal(-1050, -2), Wide: dj.NewDecimal(1, -30), Flag: true, Code: "ab", Name: "Łódź 😀",
			Essay: "it's a \\ line", Genotype: "it's", Day: dj.NewDate(1969, 12, 31), Instant: moment, Stamp: moment.Truncate(time.Second),
			Span: -100*time.Hour - time.Microsecond, Token: uuid.UUID{0xff, 1}, Params: json.RawMessage(`{"rate": [1, "é"]}`), Raw: []byte{0, 0xff}, Packed: packed,
		}}),
		dj.Insert(ctx, db, kinds.Maybe, []kinds.MaybeRow{{ID: 1}}))
}

// Report reads what Fill stored, changes it, and prints each result.
func Report(ctx context.Context, db *dj.DB, w io.Writer) {
	show := func(result any, err error) {
		text, jsonErr := json.Marshal(result)
		fmt.Fprintln(w, string(text), errors.Join(err, jsonErr))
	}
	every, err := dj.One(ctx, db, kinds.Every)
	show(every, err)
	array, err := blob.DecodeAs[blob.Array[float64]](every.Packed)
	if err == nil {
		show(array.At(1, 2), nil)
	}
	show(dj.Fetch(ctx, db, kinds.Maybe))

	mice := colony.Subject.Where(dj.Eq(colony.Subject.Species, colony.SubjectSpeciesMouse))
	show(dj.Fetch(ctx, db, behavior.Session.Where(dj.Within(behavior.Session.To.Subject, mice)).OrderBy()))
	trial := behavior.Trial
	var r struct {
		Subject colony.SubjectID
		Trials  int64
	}
	show(dj.Fetch(ctx, db, dj.Aggr(colony.Subject, trial, trial.To.Subject, &r,
		dj.Fields(dj.Into(&r.Subject, colony.Subject.SubjectID)), dj.Into(&r.Trials, dj.CountRows(trial))).OrderBy()))
	show(dj.Fetch(ctx, db, behavior.FastTrials(0.3).OrderBy()))
	best := butler.Search(butler.NewRegistry(behavior.Schema), behavior.Fit, butler.Names("best"))
	show(dj.Fetch(ctx, db, best.Where(butler.Where(behavior.Fit, "subject.species = 'mouse'")).OrderBy()))

	show(dj.InsertKeys(ctx, db, kinds.Counter, []kinds.CounterRow{{Label: "a"}, {Label: "b"}}, dj.Default(kinds.Counter.State)))
	show(errors.Is(dj.Insert(ctx, db, kinds.Maybe, []kinds.MaybeRow{{ID: 1}}), dj.ErrDuplicate), nil)
	show(dj.UpdateWhere(ctx, db, mice, dj.Set(colony.Subject.Secondary.Notes, "seen")))
	_, err = dj.DeleteCascade(ctx, db, mice)
	show(nil, err)
	show(dj.Count(ctx, db, trial))
}
