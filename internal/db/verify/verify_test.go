package verify_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/verify"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
)

func differences(tb testing.TB, db *engine.DB, tables ...*model.Table) (messages []string) {
	tb.Helper()
	found, err := verify.Tables(tb.Context(), db, tables)
	must(tb, err)
	for _, d := range found {
		if d.Warning {
			d.Message = "warning: " + d.Message
		}
		messages = append(messages, strings.ReplaceAll(d.Message, db.Options().Prefix, ""))
	}
	return messages
}

func TestVerifyFindsEachKindOfDifference(t *testing.T) {
	const stored = "-> lab.Parent\nn : int32\n---\nsize = null : int32\n-> lab.Parent.proj(other='id')"
	cases := []struct {
		name, old, new string
		want           []string
	}{
		{"none", "", "", nil},
		{"only the order", "-> lab.Parent\nn : int32", "n : int32\n-> lab.Parent", nil},
		{"missing attribute", "---", "---\nmore : date", []string{"lab.Child.more: the attribute is missing from the database"}},
		{"extra attribute", "size = null : int32", "", []string{"warning: lab.Child.size: the database has this extra attribute"}},
		{"extra attribute with no default", "-> lab.Parent.proj(other='id')", "", []string{
			"warning: lab.Child.other: the database has this extra attribute, which has no default, so inserts will fail",
			"warning: lab.Child: the database has the foreign key (other) -> lab.Parent, which the definition lacks",
		}},
		{"type", "n : int32", "n : int16", []string{"lab.Child.n: the type is int16 in the definition, but int32 in the database"}},
		{"nullable there", "size = null", "size", []string{"lab.Child.size: it is nullable in the database, but not in the definition"}},
		{"nullable here", "-> lab.Parent.proj", "-> [nullable] lab.Parent.proj", []string{"lab.Child.other: it is nullable in the definition, but NOT NULL in the database"}},
		{"key", "n : int32\n---", "---\nn : int32", []string{"lab.Child: the primary key is (id) in the definition, but (id, n) in the database"}},
		{"missing foreign key", "n : int32", "-> lab.Parent.proj(n='id')", []string{"lab.Child: the foreign key (n) -> lab.Parent is missing from the database"}},
		{"other parent", "lab.Parent.proj", "lab.Twin.proj", []string{
			"lab.Child: the foreign key (other) -> lab.Twin is missing from the database",
			"lab.Child: the database has the foreign key (other) -> lab.Parent, which the definition lacks",
		}},
		{"unique index", "-> lab.Parent.proj", "-> [unique] lab.Parent.proj", []string{
			"warning: lab.Child: the unique index (other) is missing from the database, so nothing refuses duplicates",
		}},
	}
	enginetest.EachHandle(t, func(t *testing.T, db *engine.DB) {
		parent, twin := enginetest.Declare(t, db, "Parent", "id : int32"), enginetest.Declare(t, db, "Twin", "id : int32")
		enginetest.Declare(t, db, "Child", stored, parent)
		for _, c := range cases {
			child := enginetest.Define(t, "Child", strings.Replace(stored, c.old, c.new, 1), parent, twin)
			if got := differences(t, db, child); !slices.Equal(got, c.want) {
				t.Errorf("%s: got %q, want %q", c.name, got, c.want)
			}
		}
		absent := enginetest.Define(t, "Absent", "id : int32")
		got := differences(t, db, enginetest.Define(t, "Twin", "-> lab.Absent", absent))
		want := []string{
			"lab.Absent: the table lab.absent is missing, or this user may not see it",
			"lab.Twin: the foreign key (id) -> lab.Absent is missing from the database",
		}
		if !slices.Equal(got, want) {
			t.Errorf("a missing ancestor: got %q, want %q", got, want)
		}
	})
}

func TestVerifyTellsEveryTypeFromEveryOther(t *testing.T) {
	types := []string{"int32", "uint16", "decimal(20,0)", "decimal(5,1)", "varchar(4)", "enum('😀', 'b')", "datetime", "time", "binary(16)", "<blob>", "mediumblob"}
	for _, c := range enginetest.TypeCases {
		types = append(types, c.Declared)
	}
	shifted := func(by int) (text string) {
		for i := range types {
			text += fmt.Sprintf("c%d : %s\n", i, types[(i+by)%len(types)])
		}
		return "id : int32\n---\n" + text
	}
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := enginetest.Open(t, e, engine.Options{})
		if got := differences(t, db, enginetest.Declare(t, db, "Types", shifted(0))); got != nil {
			t.Errorf("false alarms: %q", got)
		}
		for by := 1; by < len(types); by++ {
			got := strings.Join(differences(t, db, enginetest.Define(t, "Types", shifted(by))), "\n")
			for i, stored := range types {
				defined := types[(i+by)%len(types)]
				// Only a mark tells these apart, and binary(16) has none.
				alike := e.Name == dbtest.MariaDB && stored == "binary(16)" && defined == "uuid"
				if !alike && !strings.Contains(got, fmt.Sprintf("lab.Types.c%d: the type is", i)) {
					t.Errorf("%s passes for %s", stored, defined)
				}
			}
		}
	})
}

func TestVerifyTakesOtherSpellingsOfAType(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := enginetest.Open(t, e, engine.Options{})
		const old, portable = "a : int unsigned\n---\nb : boolean\nc : double\nd : longblob\ne : numeric(4,1)", "a : uint32\n---\nb : bool\nc : float64\nd : <blob>\ne : decimal(4,1)"
		enginetest.Declare(t, db, "Old", old)
		enginetest.Declare(t, db, "New", portable)
		if got := differences(t, db, enginetest.Define(t, "Old", portable), enginetest.Define(t, "New", old)); got != nil {
			t.Errorf("false alarms: %q", got)
		}
	})
}

func TestVerifyWarnsOfACodecThatIsStoredAsAnotherType(t *testing.T) {
	db := enginetest.Open(t, dbtest.New(t, dbtest.MariaDB), engine.Options{})
	table := enginetest.Declare(t, db, "Thing", "id : int32\n---\nnet : <graph>\nsmall : <blob>")
	must(t, db.Command(t.Context(), "ALTER TABLE "+db.Table(table)+" MODIFY net varchar(9) NOT NULL COMMENT ':<graph>:', MODIFY small blob NOT NULL COMMENT ':<blob>:'"))
	want := []string{"warning: lab.Thing.net: the codec <graph> is stored as varchar(9); write the type <graph> as varchar(9) to use it from Go"}
	if got := differences(t, db, table); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
