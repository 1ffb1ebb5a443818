package query_test

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/testkit/labtest"
)

// unmark removes the » that shows where a fault or a warning belongs.
func unmark(marked string) (text string, offset int) {
	return strings.Replace(marked, "»", "", 1), strings.Index(marked, "»")
}

func checkFaults(t *testing.T, parse func(string) (*algebra.Node, error), faults map[string]string) {
	t.Helper()
	for marked, want := range faults {
		text, offset := unmark(marked)
		_, err := parse(text)
		f, ok := errors.AsType[*diag.Fault](err)
		if !ok {
			t.Errorf("%s: got %v, want a fault", marked, err)
		} else if f.Offset != offset || !strings.Contains(f.Error(), want) {
			t.Errorf("%s: got %q at %d, want %q at %d", marked, f, f.Offset, want, offset)
		}
	}
}

func parseLab(text string) (*algebra.Node, error) { return lab().Parse(text, query.Options{}) }

func mustParse(t testing.TB, text string) *algebra.Node {
	t.Helper()
	q, err := parseLab(text)
	if err != nil {
		t.Fatalf("%.80s: %v", text, err)
	}
	return q
}

// heading writes the key, a bar, and the other attributes, with a * after each that has no lineage.
func heading(q *algebra.Node) string {
	names := q.Heading.Names()
	for i, a := range q.Heading {
		if a.Lineage == nil {
			names[i] += "*"
		}
	}
	return strings.Join(slices.Insert(names, len(q.Heading.Key()), "|"), " ")
}

func TestTextHasItsHeading(t *testing.T) {
	for text, want := range map[string]string{
		"Rig()":                                              "rig | room",
		"(behavior.Rig)":                                     "rig | room",
		"behavior.Session.Note().proj()":                     "subject_id session_id note_id |",
		"Rig\n  .proj(r=' room ')":                           "rig | r",
		"Rig.proj(..., r='`ROOM`')":                          "rig | r",
		"Rig.proj(..., r='( room )')":                        "rig | room r",
		"Rig.proj(r='(rig)')":                                "rig | r",
		"Rig.proj(r='rig')":                                  "r |",
		"Rig.proj(r='+room')":                                "rig | r*",
		"Rig.proj(r='round(room)')":                          "rig | r*",
		"Rig.proj(a='NULL', b='true', c='CURRENT_DATE')":     "rig | a* b* c*",
		"Rig.proj(class='room')":                             "rig | class",
		"Rig.aggr(Session, r='room', n='count(rig)')":        "rig | r n*",
		"Rig.join(other=Person, left=False)":                 "rig person | room full_name",
		"Ephys.join(Subject.proj('species'), True, True)":    "subject_id session_id | channels species",
		"Workshop.extend(Workshop, semantic_check=False)":    "session_id | topic",
		"Rig.aggregate(Session, keep_all_rows=False)":        "rig |",
		"U('subject_id').aggr(Trial * Subject, 'species')":   "subject_id | species*",
		"U('rig').aggr(Session.extend(Rig), r='room + 1')":   "rig | r*",
		"Session.proj().aggr(Trial * Session * Rig, 'room')": "subject_id session_id | room*",
		"dj.U() & Rig":                                       "|",
		"U('room').restrict(Rig)":                            "room |",
		"(U('room')) & Rig & 'room > 1' & Top()":             "room |",
		"U('room').aggr(Rig, exclude_nonmatching=True)":      "room |",
		"Rig & U('room')":                                    "rig | room",
		"Mouse - 'subject_id = 1' + Rat - Surgery":           "subject_id | strain vendor",
		"Session.restrict([Not(Workshop)], False).proj()":    "subject_id session_id |",
		"Rig & AndList() & AndList(('room > 0', Session))":   "rig | room",
	} {
		if got := heading(mustParse(t, text)); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestFaultsNameTheirCauseAndPlace(t *testing.T) {
	checkFaults(t, parseLab, map[string]string{
		"»":                                   "the text ends",
		"Rig * »Sesion":                       `did you mean "Session"`,
		"»Note":                               `did you mean "behavior.Session.Note"`,
		"»colony.Rig":                         `did you mean "behavior.Rig"`,
		"Rig»(1)":                             "takes no arguments",
		"»'room > 1' & Rig":                   "expected a query",
		"Rig * »{'room': 1}":                  "expected a query",
		"»Top(1)":                             "a condition, not a query",
		"Rig & »Top":                          "needs parentheses",
		"Rig.»proj":                           "is a method",
		"Rig.»fetch()":                        "unknown method",
		"»Rig.proj().Note":                    "name of a table",
		"Rig »| Rig":                          "write a list",
		"Rig »@ Rig":                          "semantic_check=False",
		"Rig * Rig »/ Rig":                    "& - * +",
		"Rig & »~Session":                     "Not(c)",
		"Rig »and Session":                    "A & c1 & c2",
		"Rig & room »> 1":                     "in a string",
		"Rig & »1":                            "expected a condition",
		"Rig & »None":                         "expected a condition",
		"Rig & »b'room'":                      "expected a condition",
		"Rig & »f'room = {n}'":                "f-string",
		"Rig & »[{'room': n} for n in x]":     "comprehension",
		"Rig & »'rig'":                        "not a condition",
		`Rig & 'rig = \'\u00e9\' ' "or »rom"`: `did you mean "room"`,
		"Rig & ['room = 1', Not('room »= rig')]":    "type mismatch",
		"Rig & '»max(room) > 1'":                    "belongs in aggr",
		"Rig & {»1: 2}":                             "a key in quotes",
		"Rig & {»**x}":                              "unpacking",
		"Rig & {'room': 1, »'room': 2}":             "twice",
		"Rig & {'room': »'x'}":                      "type mismatch",
		"Rig & {'room': »[1, 2]}":                   "list of mappings",
		"Rig & {'room': »n}":                        "unbound parameter",
		"Rig & {'room': »1j}":                       "real number",
		"Rig & {'room': »1e999}":                    "",
		"Rig & {'room.a': »1}":                      "not JSON",
		"Subject & {'species': »'mose'}":            `did you mean "mouse"`,
		"Rig & Not(»)":                              "lacks its argument",
		"Rig & Not('room', »'room')":                "too many",
		"Rig & AndList(»'room')":                    "a list of conditions",
		"Session & [True, »Workshop]":               "behavior.Workshop.session_id",
		"Session »* Workshop":                       "rename",
		"Session.»join(Trial, left=True)":           "trial_id",
		"Rig.join(Rig, »lft=True)":                  `did you mean "left"`,
		"Rig.join(Rig, left=»1)":                    "True or False",
		"Rig.join(Rig, »other=Rig)":                 "twice",
		"Rig.extend(Rig, »left=True)":               "no argument",
		"Mouse »+ Session":                          "same primary key",
		"Rig.proj('»rom')":                          `did you mean "room"`,
		"Rig.proj(»room)":                           "in quotes",
		"Rig.proj(..., '»-rig')":                    "primary key",
		"Rig.proj(r=»1)":                            "in quotes",
		"Rig.proj(r='»rom')":                        `did you mean "room"`,
		"Rig.proj(»é='room')":                       "bad attribute name",
		"Rig.proj(..., »room='1 + 1')":              "duplicate",
		"Rig.aggr(n='1'»)":                          "the query to aggregate",
		"Rig.aggr(Session, keep_all_rows=»1)":       "True or False",
		"Rig & dict(room=1, rig=»1)":                "type mismatch",
		"Rig & dict(»'room')":                       "keywords",
		"Rig & set(»'room')":                        "a list",
		"Rig & DataFrame(»1)":                       "mapping of columns",
		"Rig & DataFrame([»'room > 1'])":            "for each row",
		"Rig & DataFrame({'room': »1})":             "list of values",
		"Rig.aggr(Session, n='room + »session_id')": "inside an aggregate",
		"Rig.aggr(Session, '»session_id')":          "inside an aggregate",
		"Rig.aggr(Session, '»sesion_id')":           "unknown attribute",
		"Trial.»aggr(Session)":                      "trial_id",
		"»U('room')":                                "infinite",
		"»U('room') - Rig":                          "infinite",
		"Rig * »U('room')":                          "infinite",
		"»U('room').proj()":                         "infinite",
		"U('room', '»rom') & Rig":                   `did you mean "room"`,
		"Rig & U('»rom')":                           `did you mean "room"`,
		"U('room') & »'room > 1'":                   "expected a query",
		"U(»a='room') & Rig":                        "only the names",
		"»U('room', 'room') & Rig":                  "duplicate",
		"Rig & »Top(-1)":                            "number of rows",
		"Rig & »Top(1.5)":                           "number of rows",
		"Rig & »Top(True)":                          "number of rows",
		"Rig & »Top(offset='1')":                    "number of rows",
		"Rig & Top(1, ['room', '»rom DESC'])":       `did you mean "room"`,
		"Rig & Top(1, 'room »down')":                `"down"`,
		"Rig & Top(1, '»1')":                        "name an attribute",
		"Rig & Top(1, »{'room', 'rig'})":            "a set",
		"Rig & »pytables()":                         "one string",
		"Rig & pytables('room > »least', lest=1)":   "least",
		"Rig & butler('room »== 1')":                "==",
		"Rig & butler('room = :a', a=»{})":          "expected a value",

		"U().aggr(Rig, »exclude_nonmatching=False)":                           "infinite",
		"U().aggr(Rig, »keep_all_rows=True)":                                  "infinite",
		"Rig.aggr(Session, keep_all_rows=True, »exclude_nonmatching=True)":    "either",
		"Rig & pd.DataFrame(data={'room': [1, 2], 'rig': »['a']})":            "has 1 values",
		"Subject.aggr(Session * Rig, '»room')":                                "many values",
		"U('room').aggr(Session.extend(Rig), '»rig')":                         "many values",
		"U('k').aggr(Session.proj(k='subject_id % 2') * Subject, '»species')": "many values",
		"Subject.aggr(Session, session_id='max(session_id)') »* Session":      "A.aggr(B, last='max(session_id)') * B & 'session_id = last'",
	})
}

func TestPythonNumbersStayExact(t *testing.T) {
	for written, want := range map[string]string{
		"9007199254740993": "9007199254740993", "-9_223_372_036_854_775_808": "-9223372036854775808", "0x10": "16",
		"--0b11": "3", "+(2.0)": "2", "9007199254740993.5": "9007199254740993.5", "18446744073709551616": "18446744073709551616",
	} {
		if got := mustParse(t, "Scan & {'frames': "+written+"}").Cond.Args[1].Value.String(); got != want {
			t.Errorf("%s became %s, want %s", written, got, want)
		}
	}
}

func TestLikelyMistakesWarnOnce(t *testing.T) {
	for marked, want := range map[string]string{
		"Session & [{»'session_dat': 1}, {'session_dat': 2}]":              `did you mean "session_date"`,
		"Session & {'trial_id': 1}":                                        "",
		"Session.proj(k='1') & {'k': 1}":                                   "",
		"Session.aggr(Trial, n='1 + »count(*)')":                           "count(trial_id)",
		"Session.aggr(Trial, n='count(*)', exclude_nonmatching=True)":      "",
		"U('rig').aggr(Session, n='count(*)') & {'n': 1, »'nonesuch': ''}": "no table has",
	} {
		text, offset := unmark(marked)
		var got []string
		at := -1
		_, err := lab().Parse(text, query.Options{Warn: func(offset int, message string) { got, at = append(got, message), offset }})
		if err != nil || len(got) > 1 || at != offset || !strings.Contains(fmt.Sprint(got), want) {
			t.Errorf("%s: got %q at %d, %v; want %q", marked, got, at, err, want)
		}
	}
}

func TestWarningsAreBounded(t *testing.T) {
	n := 0
	text := "Rig & [" + repeated(100, "{'k@': 1}, '0 < room < @'", ", ") + "]"
	if _, err := lab().Parse(text, query.Options{Warn: func(int, string) { n++ }}); err != nil || n != 20 {
		t.Errorf("got %d warnings, %v", n, err)
	}
}

func TestStrictTextIgnoresNoKey(t *testing.T) {
	strict := func(text string) (*algebra.Node, error) { return lab().Parse(text, query.Options{Strict: true}) }
	checkFaults(t, strict, map[string]string{
		"Rig & [{'room': 1}, {»'rom': 1}]": `did you mean "room"`,
		"Rig - Not({»'trial_id': 1})":      "may not ignore",
	})
}

func TestConfinedTextCannotReachATable(t *testing.T) {
	sessions := mustParse(t, "Session")
	restrict := func(text string) (*algebra.Node, error) { return query.Restrict(sessions, text, query.Options{}) }
	for _, text := range []string{
		`[pytables("temperature > real(z * w) + t", z=1-2j, w=-2j, t=20.5), butler("session_id IN (:ids)", ids=(1, 2))]`,
		"'rig IS NULL'", "{'rig': None}", "[{'rig': 'east'}, 'temperature > 1']", "Not(False)", "dj.AndList(['session_id = 1', Top(2, 'rig DESC')])",
	} {
		if q, err := restrict(text); err != nil || heading(q) != heading(sessions) {
			t.Errorf("%s: %v", text, err)
		}
	}
	const confined = "cannot name a table"
	checkFaults(t, restrict, map[string]string{
		"»Trial":                          confined,
		`butler("»rig.room = 1")`:         "",
		"»Session":                        confined,
		"[Not(AndList([»behavior.Rig]))]": confined,
		"»Trial.proj()":                   confined,
		"»U('rig') & Rig":                 confined,
		"»'rig IS NULL' & Rig":            confined,
		"'rig IN (»SELECT rig FROM rig)'": "subquery",
		"'»Trial.score = 1'":              "unknown attribute",
	})
}

func repeated(n int, format, separator string) string {
	terms := make([]string, n)
	for i := range terms {
		terms[i] = strings.ReplaceAll(format, "@", strconv.Itoa(i))
	}
	return strings.Join(terms, separator)
}

func TestLongChainsMakeOneRestrictionQuickly(t *testing.T) {
	for _, c := range []struct {
		text  string
		terms int
	}{
		{"Trial & " + repeated(10_000, "'x > @'", " & "), 10_000},
		{"Trial - " + repeated(10_000, "{'x': @}", " - "), 10_000},
		{"Trial & " + repeated(10_000, "AndList(['x > @'])", " & "), 10_000},
		{"Trial & [" + repeated(10_000, "AndList(['x > @', 'y > 1'])", ", ") + "]", 10_000},
		{"Trial & [" + strings.Repeat("{'x':1},", 50_000) + repeated(50_000, "{'x':@}", ",") + "]", 100_000},
	} {
		start := time.Now()
		q := mustParse(t, c.text)
		terms := len(q.Cond.Args)
		if q.Cond.Op == expr.OpIn {
			terms = q.Cond.List.Len
		}
		if q.Left.Op != algebra.OpTable || terms != c.terms {
			t.Errorf("%.40s: got %d terms in the last restriction, want %d", c.text, terms, c.terms)
		}
		// Quadratic work would take minutes.
		if took := time.Since(start); took > 20*time.Second {
			t.Errorf("%.40s took %v", c.text, took)
		}
	}
}

func TestTextPastTheLimitsIsRefused(t *testing.T) {
	nested := func(n int) string { return strings.Repeat("(", n) + "Rig" + strings.Repeat(" & 'room')", n) }
	mustParse(t, nested(diag.MaxNesting))
	for text, want := range map[string]string{
		nested(diag.MaxNesting + 1):                        "limit of 200",
		"Rig" + strings.Repeat(" ", diag.MaxText):          "1 MiB",
		"Rig" + strings.Repeat(".proj()", 100_000):         "limit of 800",
		"Rig" + strings.Repeat(" * Rig", 100_000):          "limit of 800",
		"Rig" + strings.Repeat(" & Top()", 100_000):        "limit of 800",
		"Rig" + strings.Repeat(" - Top()", 100):            "too large",
		"Rig & {'room': " + strings.Repeat("9", 1e6) + "}": "longer than the limit",
	} {
		if _, err := parseLab(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for i, c := range labtest.Cases(f) {
		if i%4 == 0 {
			f.Add(c.Query)
		}
	}
	f.Add("[Top(2, None), AndList([{'x': -1.5, 'k': {'a': [None]}}, Not(Top(None, ['KEY DESC'], 1))])]")
	f.Add(`butler("score IN (:a)", a=[1, 2], b=1-2j)`)
	trials := mustParse(f, "Trial")
	o := query.Options{Warn: func(int, string) {}}
	f.Fuzz(func(t *testing.T, text string) {
		q, err := lab().Parse(text, o)
		if err == nil && len(slices.Compact(slices.Sorted(slices.Values(q.Heading.Names())))) != len(q.Heading.Visible()) {
			t.Fatalf("the heading %v repeats or leaks an attribute", q.Heading.Names())
		}
		subset, confinedErr := query.Restrict(trials, text, o)
		if confinedErr == nil && algebra.BaseTable(subset) != trials.Table {
			t.Fatal("a condition gave something else than a subset")
		}
		for _, err := range []error{err, confinedErr} {
			if fault, ok := errors.AsType[*diag.Fault](err); err != nil && (!ok || fault.Offset < 0 || fault.Offset > len(text)) {
				t.Fatalf("an error without a place in the text: %#v", err)
			}
		}
	})
}
