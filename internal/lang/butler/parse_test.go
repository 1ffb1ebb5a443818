package butler_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/lang/butler"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/schemaparse"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

const surveyPath = "testdata/survey.yaml"

var params = algebra.Params{
	"band": {Value: expr.String("i")},
	"some": {List: []*expr.Expr{expr.Int(1), expr.Int(4)}},
	"none": {},
}

// offline returns a query on the survey without a database.
func offline(tb testing.TB, text string) *algebra.Node {
	tb.Helper()
	p, faults := schemaparse.Load(surveyPath)
	labtest.Must(tb, faults.Err())
	q, err := query.NewCatalog(p.Schemas...).Parse(text, query.Options{})
	labtest.Must(tb, err)
	return q
}

func openSurvey(t *testing.T, e dbtest.Engine) *labtest.Lab {
	lab := labtest.Connect(t, e, surveyPath)
	_, err := declare.Tables(t.Context(), lab.DB, lab.Pipeline.Tables())
	labtest.Must(t, err)
	return lab
}

// selected lists the last key attribute of the rows that an expression keeps, and checks that exclusion gives the rest.
func selected(t *testing.T, lab *labtest.Lab, from, text string) string {
	t.Helper()
	q, err := lab.Catalog.Parse(from, query.Options{})
	labtest.Must(t, err)
	c, err := butler.Parse(text, algebra.Scope{Query: q, Params: params})
	labtest.Must(t, err)
	keys := func(c *expr.Expr) (keys []string) {
		restricted, err := algebra.Restrict(q, c)
		labtest.Must(t, err)
		records, err := lab.Run(t, restricted)
		labtest.Must(t, err)
		for _, r := range records {
			keys = append(keys, r.Values()[len(q.Heading.Key())-1].String())
		}
		slices.Sort(keys)
		return keys
	}
	in, out, all := keys(c), keys(expr.Complement(c)), keys(expr.Bool(true))
	if !slices.Equal(slices.Sorted(slices.Values(slices.Concat(in, out))), all) {
		t.Errorf("restriction gives %v and exclusion %v, which do not split %v", in, out, all)
	}
	return strings.Join(in, " ")
}

// selections hold the exposures that each expression keeps.
var selections = map[string]map[string]string{
	"examples of the specification": {
		"visit > 100 AND visit < 200":                                               "3 4 5",
		"visit IN (100..200) AND tract = 500":                                       "1 2 3 5",
		"visit IN (100..200) AND visit NOT IN (159, 191) AND abstract_filter = 'i'": "1 2 4",
		"(visit = 100 OR visit = 101) AND exposure % 2 = 1":                         "1 3",
		"visit.datetime_begin > T'2020-03-30 12:20:33'":                             "3 4 5",
		"exposure.datetime_begin > T'58938.515'":                                    "4 5",
		"visit.datetime_end < T'mjd/58938.515/tai'":                                 "1 2 6",
		"visit IN (100, 110, 130..145:5)":                                           "1 2 4",
		"visit in (100, 110, 130, 135, 140, 145)":                                   "1 2 4",
		"visit NOT IN (100, 110, 130..145:5)":                                       "3 5 6",
		"visit Not In (100, 110, 130, 135, 140, 145)":                               "3 5 6",
		"exposure IN (1..5)":                                                        "1 2 3 4 5",
		"exposure IN (1..10:3)":                                                     "1 4",
		"-exposure IN (-10..-1:2)":                                                  "2 4 6",
	},
	"a range holds integers": {
		"shift IN (-10..0)":                    "1 3 6",
		"shift IN (-10..10:3)":                 "1 3",
		"shift NOT IN (-10..0)":                "2 4",
		"shift IN (-8..8:15)":                  "4",
		"gain IN (-2..7:3)":                    "1 3 5",
		"gain IN (0..5)":                       "1",
		"single IN (16777217..16777218)":       "",
		"count IN (0..18446744073709551615:5)": "1 5 6",
		"count IN (-9223372036854775808..3)":   "2 5",
		"exposure IN (-9223372036854775808..9223372036854775807:9223372036854775809)": "1",
		"exposure IN (5..1)":                  "",
		"exposure NOT IN (5..1)":              "1 2 3 4 5 6",
		"exposure IN (+2 .. 3, -1, 5.0, 6.5)": "2 3 5",
	},
	"precedence and NULL are SQL's": {
		"NOT exposure = 1 AND good":          "3 4 6",
		"exposure = 1 OR good AND shift > 0": "1 4",
		"NOT shift > 0":                      "1 2 3 6",
		"2 + 3 * -exposure = -7":             "3",
		"exposure - 1 - 1 = 1":               "3",
		"exposure / 2 = 1.5":                 "3",
		"-exposure % 4 = -1":                 "1 5",
		"exposure / 0 = 1":                   "",
		"(shift > 0) != good":                "1 3 6",
		"good = 0":                           "2 5",
		"gain + 0.2 = 0.3":                   "6",
		"shift < -.75e1 or shift = 7.":       "1 4",
	},
	"binds": {
		"abstract_filter = :band":      "1 2 4 5",
		"exposure IN (:some, 6)":       "1 4 6",
		"exposure IN (:none)":          "",
		"exposure NOT IN (:none)":      "1 2 3 4 5 6",
		"abstract_filter IN (:band)":   "1 2 4 5",
		"site.altitude NOT IN (:none)": "1 2 3 4 5 6",
	},
	"identifiers follow foreign keys": {
		"instrument = 2":                                  "4",
		"instrument.aperture > 2":                         "1 2 3 6",
		"site = 'peak'":                                   "1 2 3 6",
		"site.altitude > 0 AND site.altitude < 3000":      "1 2 3 6",
		"NOT site.altitude > 3000":                        "1 2 3 6",
		"site.altitude > 0 OR exposure = 5":               "1 2 3 5 6",
		"site.altitude < 0 OR 1 = 1":                      "1 2 3 4 5 6",
		"site.altitude > visit.tract * 5.19":              "1 2 3",
		"visit.tract = 501 OR visit.tract = 502":          "4 6",
		"observer.full_name = 'Ann O''Neil'":              "1 2 4 6",
		"reviewer = 'ann'":                                "4 5",
		"reviewer.full_name != observer.full_name":        "1 2 5",
		"visit.datetime_begin != exposure.datetime_begin": "2",
		"visit.visit_id = 101":                            "3",
	},
}

func TestExpressionsSelect(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		lab := openSurvey(t, e)
		for rule, cases := range selections {
			for text, want := range cases {
				t.Run(rule+": "+text, func(t *testing.T) {
					from := "Exposure"
					if strings.Contains(text, "abstract_filter") || strings.Contains(text, " tract") {
						from = "Exposure * Visit.proj('tract', 'abstract_filter')"
					}
					if got := selected(t, lab, from, text); got != want {
						t.Errorf("got %q, want %q", got, want)
					}
				})
			}
		}
	})
}

func TestIdentifiersWorkOnAnyQuery(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		lab := openSurvey(t, e)
		for _, c := range []struct{ name, from, text, want string }{
			{"an attribute that was projected away", "Exposure.proj()", "exposure.shift > 0", "4"},
			{"a computed namesake is not the attribute", "Exposure.proj(shift='-shift')", "exposure.shift > 0", "4"},
			{"a renamed attribute", "Exposure.proj(moved='shift')", "exposure.shift > 0", "4"},
			{"a renamed key", "Visit.proj(night_id='visit_id')", "night.tract = 501 AND visit.tract = 501", "135"},
			{"a parent that the join shows", "Exposure * Visit.proj('instrument_id')", "instrument.aperture < 2", "4"},
			{"a parent past an outer join", "Exposure.extend((Visit & 'tract = 0').proj('tract'))", "visit.tract = 501", "4"},
			{"a foreign key that an outer join shows", "Exposure.extend(Visit.proj('instrument_id'))", "instrument.aperture < 2", "4"},
			{"an aggregation", "Visit.aggr(Exposure.proj(), n='count(exposure)')", "n > 1 AND site.altitude > 0", "100"},
			{"a grouping", "U('visit_id') & Exposure", "visit.tract > 500", "135 201"},
			{"a union", "(Visit & 'tract = 501').proj() + (Visit & 'tract = 502').proj()", "instrument.aperture > 2", "201"},
			{"a limit", "Exposure & Top(3)", "visit.abstract_filter = 'i'", "1 2"},
			{"a table joined with itself", "Visit.proj('tract') * Visit.proj(other='visit_id', t='tract')", "visit = 135 AND other.tract > visit.tract", "201"},
			{"a role alone is the renamed attribute", "Exposure.proj(night_id='visit_id')", "night = 101", "3"},
			{"a role covers its ancestors", "Pairing", "first_visit.abstract_filter = 'r'", "3"},
			{"a foreign key that is partly NULL", "Pairing", "first_visit_second.visit_id > 0", "1"},
		} {
			t.Run(c.name, func(t *testing.T) {
				if got := selected(t, lab, c.from, c.text); got != c.want {
					t.Errorf("got %q, want %q", got, c.want)
				}
			})
		}
	})
}

func TestLongFlatExpressionsWork(t *testing.T) {
	terms, items := make([]string, 10_000), make([]string, 100_000)
	for i := range items {
		items[i] = fmt.Sprint(i + 502)
	}
	for i := range terms {
		terms[i] = "visit.tract = " + items[i]
	}
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		lab := openSurvey(t, e)
		for _, text := range []string{strings.Join(terms, " OR "), "visit.tract IN (" + strings.Join(items, ",") + ")"} {
			if got := selected(t, lab, "Exposure", text); got != "6" {
				t.Errorf("%.30s…: got %q", text, got)
			}
		}
	})
}

func TestATestOfOneAncestorIsASemijoin(t *testing.T) {
	scope := algebra.Scope{Query: offline(t, "Exposure")}
	for text, want := range map[string][]expr.Op{
		"visit.tract = 1": {expr.OpExists},
		"visit.tract > 1 AND good AND visit.tract NOT IN (3..9)": {expr.OpColumn, expr.OpExists},
		"site.altitude = 1 OR site.altitude > 5":                 {expr.OpExists},
		"visit.tract = exposure":                                 {expr.OpEq},
		"visit.tract = 1 OR good":                                {expr.OpOr},
	} {
		c, err := butler.Parse(text, scope)
		labtest.Must(t, err)
		var got []expr.Op
		for _, term := range expr.Conjuncts(c) {
			got = append(got, term.Op)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: the conjuncts are %v, want %v", text, got, want)
		}
	}
}

func TestAConfinedExpressionReadsNoOtherTable(t *testing.T) {
	for _, c := range []struct {
		from, text string
		allowed    bool
	}{
		{"Exposure", "visit = 1 AND visit.visit_id = 1 AND exposure.shift > 0", true},
		{"Exposure * Visit.proj('tract', 'observer')", "visit.tract = 1 AND observer.person = 'bo'", true},
		{"Exposure", "visit.tract = 1", false},
		{"Exposure", "instrument = 1", false},
		{"Exposure", "site.site = 'peak'", false},
		{"Exposure.proj()", "exposure.shift > 0", false},
		{"Exposure.proj(shift='0')", "exposure.shift > 0", false},
	} {
		e, err := butler.Parse(c.text, algebra.Scope{Query: offline(t, c.from), Confined: true})
		if c.allowed && (err != nil || e.Any(func(part *expr.Expr) bool { return part.Sub != nil })) || !c.allowed && !errors.Is(err, butler.ErrConfined) {
			t.Errorf("%s on %s: got %v; allowed should be %v", c.text, c.from, err, c.allowed)
		}
	}
}

// refusals mark with » where the error is. They are on Exposure, unless a query and a colon come first.
var refusals = map[string]string{
	"exposure »== 1":                    `write "="`,
	"exposure »<> 1":                    `write "!="`,
	"good »&& good":                     `write "AND"`,
	"»!good":                            `write "NOT"`,
	"exposure »BETWEEN 1 AND 2":         "x IN (1..5)",
	"shift »IS NULL":                    "no IS NULL",
	"1 < exposure »< 5":                 `write "1 < exposure AND exposure < 5"`,
	"exposure = 1»..5":                  "only inside IN",
	"exposure IN (1..10:»0)":            "stride",
	"exposure IN (1..10:»-1)":           "stride",
	"exposure IN (»1.5..3)":             "the start of a range is an integer",
	"exposure IN (1..»:band)":           "the end of a range is an integer",
	"exposure IN (»visit)":              "expected a literal",
	"exposure IN (1 »+ 1)":              "only literals",
	"exposure IN (»)":                   "expected a literal",
	"exposure IN »1":                    `expected "("`,
	"exposure IN (1, »'a')":             "type mismatch",
	"datetime_begin IN (1»..2)":         "needs a number",
	"exposure NOT »1":                   `expected "IN"`,
	"exposure = »0x10":                  "not a decimal number",
	"exposure = »:some":                 "belongs inside IN",
	"exposure = »:bnd":                  `did you mean "band"`,
	"exposure = »band":                  "written :band",
	"site = »\"peak\"":                  "single quotes",
	"site = »'peak":                     "never closed",
	"datetime_begin > »t'2020-01-01'":   "capital T",
	"datetime_begin > »T'58938/ut1'":    "ut1",
	"datetime_begin »> 58938":           "type mismatch",
	"good »+ 1 = 2":                     "needs a number",
	"good »< good":                      "no order",
	"»exposure":                         "not a condition",
	"good AND »shift":                   "not a condition",
	"»abs(shift) > 1":                   "no functions",
	"»vist = 1":                         `did you mean "visit"`,
	"»Visit.tract = 1":                  `did you mean "visit"`,
	"»visit.trct = 1":                   `did you mean "tract"`,
	"»trip.trip_id = 1":                 "nor an ancestor",
	"»visit.instrument.aperture > 1":    "too many dots",
	"»person.full_name = ''":            "write observer or reviewer",
	"(good»":                            "the text ends",
	"good »; DROP TABLE x":              `unexpected character ";"`,
	"»":                                 "the text ends",
	"Trip: »site.altitude > 0":          "survey.Site by (site) or survey.Site by (Instrument.site)",
	"Summary: »summary = 1":             "adds 0 attributes",
	"Exposure.Note: note = 1 AND »nope": "unknown attribute",

	strings.Repeat("(", 200) + "»(good" + strings.Repeat(")", 201): "limit of 200",
	strings.Repeat("NOT ", 200) + "»NOT good":                      "limit of 200",
}

func TestRefusalsShowThePlaceAndTheRightSpelling(t *testing.T) {
	for entry, want := range refusals {
		from, marked, named := strings.Cut(entry, ": ")
		if !named {
			from, marked = "Exposure", entry
		}
		_, err := butler.Parse(strings.Replace(marked, "»", "", 1), algebra.Scope{Query: offline(t, from), Params: params})
		fault, placed := errors.AsType[*diag.Fault](err)
		if !placed || fault.Offset != strings.Index(marked, "»") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %#v (%v), want an error with %s", entry, fault, err, want)
		}
	}
}

func TestDimensionsGiveDistinctDataIDs(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		lab := openSurvey(t, e)
		for _, c := range []struct{ from, dimensions, heading, want string }{
			{"Exposure & 'exposure < 4'", "visit", "visit_id", "[100] [101]"},
			{"Exposure & 'exposure < 3'", "exposure visit", "visit_id exposure", "[100 1] [100 2]"},
			{"Exposure", "good", "good", "[false] [true]"},
			{"Visit", "instrument", "instrument_id", "[1] [2]"},
			{"Exposure", "site observer", "site observer", "[peak ann] [peak bo]"},
			{"Exposure", "instrument reviewer", "instrument_id reviewer", "[1 bo] [2 ann]"},
		} {
			q, err := lab.Catalog.Parse(c.from, query.Options{})
			labtest.Must(t, err)
			q, err = butler.Dimensions(q, strings.Fields(c.dimensions))
			labtest.Must(t, err)
			records, err := lab.Run(t, q)
			labtest.Must(t, err)
			var rows []string
			for _, r := range records {
				rows = append(rows, fmt.Sprint(r.Values()))
			}
			slices.Sort(rows)
			heading, got := strings.Join(q.Heading.Names(), " "), strings.Join(rows, " ")
			if heading != c.heading || got != c.want || slices.ContainsFunc(q.Heading, func(a algebra.Attr) bool { return a.Lineage == nil }) {
				t.Errorf("%s of %s: got (%s) %s, want (%s) %s, with lineage", c.dimensions, c.from, heading, got, c.heading, c.want)
			}
		}
	})
}

func FuzzParse(f *testing.F) {
	for _, cases := range selections {
		for text := range cases {
			f.Add(text)
		}
	}
	for marked := range refusals {
		f.Add(strings.Replace(marked, "»", "", 1))
	}
	q := offline(f, "Exposure")
	f.Fuzz(func(t *testing.T, text string) {
		c, err := butler.Parse(text, algebra.Scope{Query: q, Params: params})
		if fault, placed := errors.AsType[*diag.Fault](err); err != nil && (!placed || fault.Offset < 0 || fault.Offset > len(text)) {
			t.Fatalf("the error has no place in the text: %v", err)
		}
		if err == nil {
			_, err = algebra.Restrict(q, c)
			labtest.Must(t, err)
		}
		confined, err := butler.Parse(text, algebra.Scope{Query: q, Params: params, Confined: true})
		if err == nil && confined.Any(func(part *expr.Expr) bool { return part.Sub != nil }) {
			t.Fatal("a confined expression reads another table")
		}
	})
}
