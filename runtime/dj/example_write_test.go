package dj_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/djgen/djgen/example/gen/behavior"
	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/runtime/dj"
)

func ExampleInsert() {
	ctx, db := exampleLab()
	defer db.Close()

	rows := []colony.SubjectRow{
		{SubjectID: 3, Species: colony.SubjectSpeciesRat, BirthDate: dj.NewDate(2023, 9, 21)},
		{SubjectID: 4, Species: colony.SubjectSpeciesRat, BirthDate: dj.NewDate(2024, 1, 5)},
	}
	fmt.Println(errors.Is(dj.Insert(ctx, db, colony.Subject, rows), dj.ErrDuplicate))
	fmt.Println(dj.Insert(ctx, db, colony.Subject, rows, dj.SkipDuplicates()))
	fmt.Println(dj.Count(ctx, db, colony.Subject))
	// Output:
	// true
	// <nil>
	// 4 <nil>
}

func ExampleTransaction() {
	ctx, db := exampleLab()
	defer db.Close()

	err := dj.Transaction(ctx, db, func(tx *dj.DB) error {
		if _, err := dj.InsertOne(ctx, tx, colony.Cage, colony.CageRow{Room: "B101"}); err != nil {
			return err
		}
		// There is no such subject, so the cage is not stored either.
		return dj.Insert(ctx, tx, colony.Implant, []colony.ImplantRow{{SubjectID: 9, Region: "V1", Channels: 32}})
	}, dj.Retry(3))
	fmt.Println(errors.Is(err, dj.ErrMissingParent))
	fmt.Println(dj.Count(ctx, db, colony.Cage))
	// Output:
	// true
	// 0 <nil>
}

func ExampleForUpdate() {
	ctx, db := exampleLab()
	defer db.Close()

	implant, key := colony.Implant, colony.ImplantKey{SubjectID: 1}
	err := dj.Transaction(ctx, db, func(tx *dj.DB) error {
		row, err := dj.Get(ctx, tx, dj.ForUpdate(implant), key)
		if err != nil {
			return err
		}
		return dj.Update(ctx, tx, implant, key, dj.Set(implant.Secondary.Channels, row.Channels-1))
	})
	fmt.Println(err)
	fmt.Println(dj.Pluck(ctx, db, implant, implant.Channels))
	// Output:
	// <nil>
	// [63] <nil>
}

func ExampleUpdate() {
	ctx, db := exampleLab()
	defer db.Close()

	warmer := dj.Set(behavior.Session.Secondary.Temperature, dj.Some(20.5))
	fmt.Println(dj.Update(ctx, db, behavior.Session, behavior.SessionKey{SubjectID: 1, SessionID: 1}, warmer))
	fmt.Println(dj.Update(ctx, db, behavior.Session, behavior.SessionKey{SubjectID: 1, SessionID: 9}, warmer))
	// Output:
	// <nil>
	// updating behavior.Session: no row found
}

func ExampleUpdateWhere() {
	ctx, db := exampleLab()
	defer db.Close()

	s := behavior.Session
	fmt.Println(dj.UpdateWhere(ctx, db, s.Where(dj.Eq(s.Rig, "east")), dj.Set(s.Secondary.Notes, "lamp replaced")))
	// Output: 3 <nil>
}

func ExampleSet() {
	ctx, db := exampleLab()
	defer db.Close()

	weight, key := colony.Subject.Secondary.Weight, colony.SubjectKey{SubjectID: 1}
	fmt.Println(dj.Update(ctx, db, colony.Subject, key, dj.Set(weight, dj.Null[dj.Decimal]{})))
	fmt.Println(dj.Update(ctx, db, colony.Subject, key, dj.Set(weight, dj.Some(dj.NewDecimal(23255, -3)))))
	// Output:
	// <nil>
	// updating colony.Subject: invalid value for weight: 23.255 does not fit decimal(5,2): it has more than 2 decimals
}

func ExampleSetExpr() {
	ctx, db := exampleLab()
	defer db.Close()

	s := behavior.Session
	east := s.Where(dj.Eq(s.Rig, "east"))
	if _, err := dj.UpdateWhere(ctx, db, east, dj.SetExpr(s.Secondary.Temperature, dj.Sub(s.Temperature, 0.5))); err != nil {
		log.Panic(err)
	}
	fmt.Println(dj.Pluck(ctx, db, east.OrderBy(), s.Temperature))
	// Output: [19 20.5 NULL] <nil>
}

func ExampleWholeTable() {
	ctx, db := exampleLab()
	defer db.Close()

	_, err := dj.Delete(ctx, db, behavior.Fit) //djgen:ignore wrong on purpose
	fmt.Println(err)
	fmt.Println(dj.Delete(ctx, db, dj.WholeTable(behavior.Fit)))
	// Output:
	// invalid query: nothing restricts behavior.Fit, so every row would change: if that is meant, use dj.WholeTable
	// 4 <nil>
}

func ExampleDelete() {
	ctx, db := exampleLab()
	defer db.Close()

	fmt.Println(dj.Delete(ctx, db, behavior.Trial.Where(dj.IsNull(behavior.Trial.RT))))
	_, err := dj.Delete(ctx, db, colony.Subject.Where(dj.Eq(colony.Subject.SubjectID, 1)))
	fmt.Println(errors.Is(err, dj.ErrHasDependents))
	// Output:
	// 1 <nil>
	// true
}

func ExampleDeleteCascade() {
	ctx, db := exampleLab()
	defer db.Close()

	deleted, err := dj.DeleteCascade(ctx, db, colony.Subject.Where(dj.Eq(colony.Subject.SubjectID, 2)))
	if err != nil {
		log.Panic(err)
	}
	for _, d := range deleted {
		fmt.Println(d.Schema, d.Table, d.Rows)
	}
	// Output:
	// colony subject 1
	// behavior session 1
	// behavior __fit 1
	// behavior _trial 2
}

func ExampleDryRun() {
	ctx, db := exampleLab()
	defer db.Close()

	rats := colony.Subject.Where(dj.Eq(colony.Subject.Species, colony.SubjectSpeciesRat))
	fmt.Println(dj.DeleteCascade(ctx, db, rats, dj.DryRun()))
	fmt.Println(dj.Count(ctx, db, rats))
	// Output:
	// [{colony subject 1} {behavior session 1}] <nil>
	// 1 <nil>
}

func ExampleWithMasters() {
	ctx, db := exampleLab()
	defer db.Close()

	water := behavior.SessionReward.Where(dj.Eq(behavior.SessionReward.Reward, behavior.SessionRewardWater))
	_, err := dj.DeleteCascade(ctx, db, water)
	fmt.Println(errors.Is(err, dj.ErrHasMaster))
	fmt.Println(dj.DeleteCascade(ctx, db, water, dj.WithMasters()))
	// Output:
	// true
	// [{behavior session__reward 1} {behavior session 1} {behavior __fit 2} {behavior _trial 2}] <nil>
}

func ExampleInsertFrom() {
	ctx, db := exampleLab()
	defer db.Close()

	// Copy the automatic fits into the curated run, where that has none yet.
	var r struct {
		From      behavior.RunValue
		Run       behavior.RunValue
		Threshold float64
	}
	fit := behavior.Fit
	curated := dj.Project(fit.Where(dj.Eq(fit.Run, "auto/v1")), &r,
		dj.Rename(&r.From, fit.Run),
		dj.Into(&r.Run, dj.Const(fit, behavior.RunValue("curated/v1"))),
		dj.Into(&r.Threshold, fit.Threshold))
	if err := dj.InsertFrom(ctx, db, fit, curated, dj.SkipDuplicates()); err != nil {
		log.Panic(err)
	}
	fmt.Println(dj.Pluck(ctx, db, fit.Where(dj.Eq(fit.Run, "curated/v1")).OrderBy(), fit.Threshold))
	// Output: [0.42 0.31 0.66] <nil>
}
