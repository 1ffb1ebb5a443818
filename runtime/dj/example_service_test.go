package dj_test

import (
	"encoding/json"
	"fmt"

	"github.com/djgen/djgen/example/gen/behavior"
	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/runtime/dj"
)

func ExamplePage() {
	ctx, db := exampleLab()
	defer db.Close()
	slowestFirst := behavior.Trial.OrderBy(dj.Desc(behavior.Trial.RT))
	cursor := ""
	for {
		page, err := dj.Page(ctx, db, slowestFirst, 4, cursor)
		fmt.Println(len(page.Rows), "from", page.Rows[0].RT, err)
		cursor = page.Next
		if cursor == "" {
			break
		}
	}
	// Output:
	// 4 from 0.55 <nil>
	// 2 from 0.22 <nil>
}

func ExampleNest() {
	ctx, db := exampleLab()
	defer db.Close()
	var r struct {
		colony.SubjectRow
		Sessions []behavior.SessionRow
	}
	subjects := dj.Nest(colony.Subject.OrderBy(), &r, &r.SubjectRow,
		dj.Children(&r.Sessions, behavior.Session.To.Subject, behavior.Session))
	rows, err := dj.Fetch(ctx, db, subjects)
	for _, row := range rows {
		fmt.Println(row.Species, len(row.Sessions))
	}
	fmt.Println(err)
	// Output:
	// mouse 2
	// mouse 1
	// rat 1
	// <nil>
}

func ExampleNestedChildren() {
	ctx, db := exampleLab()
	defer db.Close()
	session, trial := behavior.Session, behavior.Trial
	type visit struct {
		behavior.SessionRow
		Last []behavior.TrialRow
	}
	var v visit
	last := dj.TopPer(trial, 1, dj.Per(trial.To.Session), dj.Desc(trial.TrialID))
	visits := dj.Nest(session, &v, &v.SessionRow, dj.Children(&v.Last, trial.To.Session, last))
	var r struct {
		colony.SubjectRow
		Visits []visit
	}
	subjects := dj.Nest(colony.Subject, &r, &r.SubjectRow, dj.NestedChildren(&r.Visits, session.To.Subject, visits))
	one, err := dj.Get(ctx, db, subjects, colony.SubjectKey{SubjectID: 1})
	fmt.Println(one.Visits[0].Last[0].Key(), one.Visits[1].Last[0].Key(), err)
	// Output: {1 1 2} {1 2 2} <nil>
}

func ExampleRaw() {
	ctx, db := exampleLab()
	defer db.Close()
	type row struct {
		SubjectID colony.SubjectID
		Rigs      dj.Null[string]
	}
	fmt.Println(dj.Raw[row](ctx, db, "SELECT subject_id, group_concat(rig) AS rigs FROM "+dj.TableName(db, behavior.Session)+
		" WHERE subject_id < ? GROUP BY 1 ORDER BY 1", 3))
	// Output: [{1 east,east} {2 NULL}] <nil>
}

func ExampleExec() {
	ctx, db := exampleLab()
	defer db.Close()
	fmt.Println(dj.Exec(ctx, db, "UPDATE "+dj.TableName(db, colony.Subject)+" SET notes = hex(?) WHERE species = 'mouse'", "hi"))
	// Output: 2 <nil>
}

func ExampleUpdateOnDuplicate() {
	ctx, db := exampleLab()
	defer db.Close()
	implant := colony.Implant
	rows := []colony.ImplantRow{{SubjectID: 1, Region: "M1", Channels: 32}, {SubjectID: 2, Region: "M1", Channels: 32}}
	fmt.Println(dj.Insert(ctx, db, implant, rows, dj.UpdateOnDuplicate(implant.Secondary.Channels)))
	fmt.Println(dj.Fetch(ctx, db, implant.OrderBy()))
	// Output:
	// <nil>
	// [{1 V1 32} {2 M1 32}] <nil>
}

func ExampleSetIfGiven() {
	ctx, db := exampleLab()
	defer db.Close()
	var patch struct {
		Weight dj.Maybe[dj.Null[dj.Decimal]] `json:"weight"`
		Notes  dj.Maybe[string]              `json:"notes"`
	}
	fmt.Println(json.Unmarshal([]byte(`{"weight": 310.5}`), &patch))
	subject, key := colony.Subject, colony.SubjectKey{SubjectID: 3}
	fmt.Println(dj.Update(ctx, db, subject, key,
		dj.SetIfGiven(subject.Secondary.Weight, patch.Weight),
		dj.SetIfGiven(subject.Secondary.Notes, patch.Notes)))
	fmt.Println(dj.Get(ctx, db, subject, key))
	// Output:
	// <nil>
	// <nil>
	// {3 rat 2023-09-21 310.5 not yet trained} <nil>
}

func ExampleMustDecimal() {
	price, tax := dj.MustDecimal("19.99"), dj.MustDecimal("0.075")
	total := price.Add(price.Mul(tax))
	fmt.Println(total, total.Round(2))
	// Output: 21.48925 21.49
}
