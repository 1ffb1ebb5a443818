package sqltext_test

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/lang/sqltext"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// table builds a query from "name type" pairs, of which the first is the key.
func table(attributes ...string) *algebra.Node {
	t := &model.Table{Schema: "test", Name: "T"}
	for i, written := range attributes {
		name, typeText, _ := strings.Cut(written, " ")
		typ, _, err := model.ParseType(typeText)
		if err != nil {
			panic(err)
		}
		a := &model.Attribute{Name: name, Type: typ, Key: i == 0, Nullable: i > 0, Table: t}
		a.Origin = a
		t.Attributes = append(t.Attributes, a)
	}
	return algebra.Table(t)
}

var rows = algebra.Scope{
	Query: table("id int64", "a int64", "b int64", "c int64", "p bool", "q bool", "r bool", "x float64", "s text",
		"d date", "t datetime(6)", "j json", "kind enum('mouse','rat')", "raw varbinary(8)", "Twin int64", "twiN int64"),
	Params: algebra.Params{
		"n":     {Value: expr.Param(0, "n", model.Int64)},
		"some":  {List: []*expr.Expr{expr.Int(1), expr.Int(2)}},
		"empty": {},
	},
}

// grouped aggregates the rows of scope for each of their keys.
func grouped(scope algebra.Scope, keepAll bool) algebra.Scope {
	keys, err := algebra.Project(scope.Query, nil)
	if err == nil {
		scope.Grouping, err = algebra.Aggr(keys, scope.Query, keepAll)
	}
	if err != nil {
		panic(err)
	}
	scope.Query = nil
	return scope
}

func show(e *expr.Expr) string {
	switch e.Op {
	case expr.OpColumn:
		return e.Name
	case expr.OpParam:
		return ":" + e.Name
	case expr.OpLiteral:
		return e.Value.Show()
	default:
	}
	parts := []string{string(e.Op)}
	if e.Distinct {
		parts = append(parts, "distinct")
	}
	for _, a := range e.Args {
		parts = append(parts, show(a))
	}
	if e.List != nil {
		parts = append(parts, fmt.Sprint(e.List.Values))
	}
	if e.Desc != nil {
		parts = append(parts, fmt.Sprint(e.Desc))
	}
	return "(" + strings.Join(parts, " ") + ")"
}

func mustShow(t *testing.T, text string, scope algebra.Scope) string {
	t.Helper()
	e, err := sqltext.Parse(text, scope)
	if err != nil {
		t.Errorf("%s: %v", text, err)
		return ""
	}
	return show(e)
}

func TestTextBecomesItsTree(t *testing.T) {
	for text, want := range map[string]string{
		"a + b * c":                        "(+ a (* b c))",
		"a - b - c":                        "(- (- a b) c)",
		"a DIV b MOD c % 2":                "(% (% (DIV a b) c) 2)",
		"-a * +b":                          "(* (neg a) b)",
		"a--1":                             "(- a -1)",
		"-9223372036854775808":             "-9223372036854775808",
		"18446744073709551615":             "18446744073709551615",
		"x < .5 or x > 5. or x = 1e-3":     "(OR (< x 0.5) (> x 5) (= x 0.001))",
		"p OR q AND r":                     "(OR p (AND q r))",
		"p || q && r":                      "(OR p (AND q r))",
		"p OR q XOR r AND p":               "(OR p (<> q (AND r p)))",
		"NOT a = b":                        "(NOT (= a b))",
		"!p = q":                           "(= (NOT p) q)",
		"a != b AND a <> c AND a <=> 1":    "(AND (<> a b) (<> a c) (<=> a 1))",
		"a = b IS NULL":                    "(IS NULL (= a b))",
		"p = a IN (1, 2)":                  "(= p (IN a [1 2]))",
		"a BETWEEN 1 AND 2 AND p":          "(AND (>= a 1) (<= a 2) p)",
		"a NOT BETWEEN b AND c + 1":        "(NOT (AND (>= a b) (<= a (+ c 1))))",
		"p IS NOT TRUE":                    "(IS NOT TRUE p)",
		"p IS NOT FALSE":                   "(IS NOT TRUE (NOT p))",
		"(a, s) NOT IN ((1,'x'), (2,'y'))": "(NOT (IN a s [1 x 2 y]))",
		"ROW(a, b) = (1, 2)":               "(AND (= a 1) (= b 2))",
		"(a, b) >= (1, 2)":                 "(OR (> a 1) (AND (= a 1) (>= b 2)))",
		"(a) IN ((1), 2)":                  "(IN a [1 2])",
		"a IN (0, :some, :empty, 3)":       "(IN a [0 1 2 3])",
		"a IN :some":                       "(IN a [1 2])",
		"a NOT IN (:empty)":                "true",
		"a IN (:n)":                        "(= a :n)",
		"s RLIKE '^a'":                     `(REGEXP s "^a")`,
		`'it''s' `:                         `"it's"`,
		`"say ""hi"" \"x\" 'y'"`:           `"say \"hi\" \"x\" 'y'"`,
		`'\n\t\r\b\Z\\\q\é'`:               `"\n\t\r\b\x1a\\qé"`,
		`'; -- # /* :n ?'`:                 `"; -- # /* :n ?"`,
		`s LIKE '3\%\_'`:                   `(LIKE s "3\\%\\_")`,
		`s LIKE '3|%||\\|a|' ESCAPE '|'`:   `(LIKE s "3\\%|\\\\a|")`,
		`s LIKE 'a%%_' ESCAPE '%'`:         `(LIKE s "a\\%_")`,
		`s LIKE 'a\\%' ESCAPE ''`:          `(LIKE s "a\\\\%")`,
		`s LIKE s ESCAPE '\\'`:             `(LIKE s s)`,
		"raw IN (0x0, x'00FF', X'')":       "(IN raw [0x00 0x00ff 0x])",
		"d = DATE '2024-02-29'":            "(= d 2024-02-29)",
		"TIMESTAMP '2024-01-05 13:45'":     "2024-01-05 13:45:00",
		"TIME '100:00:01'":                 "100:00:01",
		"A + `B` + Twin + twiN":            "(+ (+ (+ a b) Twin) twiN)",
		"`j`.taps[0].Gain > 1.5e0":         `(> (json path j "$.taps[0].Gain") 1.5)`,
		"j[1] = 'x'":                       `(= (json path j "$[1]") "x")`,
		"CASE WHEN p THEN 1 END":           "(CASE p 1 NULL)",
		"case a when 1 then b else c end":  "(CASE (= a 1) b c)",
		"\ta\r\n=\f1 ":                     "(= a 1)",
	} {
		if got := mustShow(t, text, rows); got != want {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestSpellingsMeanTheSame(t *testing.T) {
	for a, b := range map[string]string{
		"SUBSTRING(s FROM 2 FOR a)":    "substring(s, 2, a)",
		"substr(s from -2)":            "substring(s, -2)",
		"CURRENT_DATE":                 "curdate()",
		"current_timestamp()":          "NOW()",
		"INTERVAL 1 DAY + d":           "d + interval 1 day",
		"d - INTERVAL '2' MONTH":       "d + INTERVAL -2 MONTH",
		"t + INTERVAL a + 1 HOUR":      "t + INTERVAL (a + 1) HOUR",
		"MOD(a, b)":                    "a % b",
		"CAST(x AS SIGNED INTEGER)":    "cast(x as int)",
		"CAST(a AS DOUBLE PRECISION)":  "cast(a as real)",
		"CAST(x AS DECIMAL)":           "cast(x as decimal(10, 0))",
		"CAST(a AS CHAR(2))":           "left(a, 2)",
		"p IS UNKNOWN":                 "p is null",
		"(a, b) <> (1, 2)":             "NOT (a = 1 AND b = 2)",
		"timestampdiff(Day, d, t) > 0": "TIMESTAMPDIFF(DAY, d, t) > 0",
	} {
		if got, want := mustShow(t, a, rows), mustShow(t, b, rows); got != want {
			t.Errorf("%s is %s, but %s is %s", a, got, b, want)
		}
	}
}

func TestAggregatesTakeTheirClauses(t *testing.T) {
	for text, want := range map[string]string{
		"COUNT(*)":                    "(count)",
		"count(DISTINCT a) + id":      "(+ (count distinct a) id)",
		"count(distinct(a))":          "(count distinct a)",
		"sum(ALL a)":                  "(sum a)",
		"group_concat(s, ':', s)":     `(group_concat (concat s ":" s) "," (concat s ":" s) [false])`,
		"group_concat(distinct s)":    `(group_concat distinct s "," s [false])`,
		"group_concat(s order by s)":  `(group_concat s "," s [false])`,
		"group_concat(s separator'')": `(group_concat s "" s [false])`,

		"group_concat(s ORDER BY a DESC, b ASC SEPARATOR '; ')": `(group_concat s "; " a b s [true false false])`,
	} {
		if got := mustShow(t, text, grouped(rows, true)); got != want {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
}

var words = strings.Fields(`order year date time timestamp left end interval key not case when then else null true false and or
	xor is in between like escape regexp div mod as from for separator asc desc by distinct all select with exists binary row
	cast count if day unknown signed current_date current_timestamp substring group limit index`)

func TestAnAttributeMayBeNamedLikeAnyKeyword(t *testing.T) {
	// Keywords are in capitals here, and @ is the attribute.
	inRows := []string{
		"@", "@ = 2", "1 < @", "@ - 1", "@ + @ * @", "-@", "(@)", "NOT @", "NOT @ > 1", "@ IS NULL", "@ IN (1, @)", "@ NOT IN (1)",
		"@ BETWEEN @ AND @", "@ DIV 2", "@ LIKE '1%'", "@ > 0 AND @ OR @", "abs(@)", "(@, @) = (1, 2)", "CAST(@ AS CHAR)",
		"CASE WHEN @ THEN @ ELSE @ END", "CASE WHEN @ > 1 THEN 1 END", "CASE @ WHEN 1 THEN @ END", "SUBSTRING('abc' FROM @ FOR @)",
		"d + INTERVAL @ DAY", "d + INTERVAL -@ DAY", "d - INTERVAL -(1) DAY", "d + INTERVAL (@) DAY > d",
	}
	inGroups := []string{"count(@)", "count(DISTINCT @)", "sum(@ + 1)", "group_concat(@ ORDER BY @ DESC SEPARATOR ' ')"}
	for _, word := range words {
		scope := algebra.Scope{Query: table("id int64", word+" int64", "d date")}
		check := func(texts []string, scope algebra.Scope) {
			for _, text := range texts {
				bare, quoted := strings.ReplaceAll(text, "@", word), strings.ReplaceAll(text, "@", "`"+word+"`")
				if got, want := mustShow(t, bare, scope), mustShow(t, quoted, scope); got != want && got != "" {
					t.Errorf("%s\n got %s\nwant %s", bare, got, want)
				}
			}
		}
		check(inRows, scope)
		check(inGroups, grouped(scope, false))
	}
}

// unmark removes the » that shows where a fault or a warning belongs.
func unmark(marked string) (text string, offset int) {
	return strings.Replace(marked, "»", "", 1), strings.Index(marked, "»")
}

func checkFaults(t *testing.T, scope algebra.Scope, faults map[string]string) {
	t.Helper()
	for marked, want := range faults {
		text, offset := unmark(marked)
		_, err := sqltext.Parse(text, scope)
		f, ok := errors.AsType[*diag.Fault](err)
		if !ok {
			t.Errorf("%s: got %v, want a fault", marked, err)
		} else if f.Offset != offset || !strings.Contains(f.Error(), want) {
			t.Errorf("%s: got %q at %d, want %q at %d", marked, f, f.Offset, want, offset)
		}
	}
}

func TestFaultsNameTheirCauseAndPlace(t *testing.T) {
	checkFaults(t, rows, map[string]string{
		"»":                                  "the text ends",
		"a = 1»; DROP TABLE t":               `";"`,
		"a = 1 »-- x":                        "comments",
		"a = 1 »--":                          "comments",
		"a = 1 »# x":                         "comments",
		"a »/* x */ = 1":                     "comments",
		"a IN (»SELECT a FROM t)":            "subquery",
		"EXISTS (»select * from t)":          "subquery",
		"a = 1 »UNION SELECT 1":              `"UNION"`,
		"a »== 1":                            `"="`,
		"p »& q":                             "AND",
		"s »|| s":                            "concat",
		"j»->'$.a'":                          "params.rate",
		"a = »?":                             ":name",
		"a = »@v":                            "variables",
		"s = »'open":                         "never closed",
		`s = »'open\'`:                       "never closed",
		"»`a = 1":                            "never closed",
		"»(a = 1":                            "never closed",
		"a = 1»)":                            `")"`,
		"a = »1x":                            "not a number",
		"a = »1.2.3":                         "not a number",
		"x = »1e999":                         "",
		"raw = »x'0'":                        "hexadecimal",
		"raw = »0x":                          "hexadecimal",
		`s = »'\0'`:                          "NUL",
		"s = »'\xff'":                        "UTF-8",
		"s = »“x”":                           "unexpected character",
		"p AND »knd = 'rat'":                 `did you mean "kind"`,
		"»twin = 1":                          "unknown attribute",
		"»`~aggregate0`":                     "unknown attribute",
		"p AND »AND q":                       "expected an expression",
		"p AND »x":                           "not a condition",
		"»s OR p":                            "not a condition",
		"a »= s":                             "type mismatch",
		"kind »= 'mose'":                     `did you mean "mouse"`,
		"kind IN ('rat', »'mose')":           `did you mean "mouse"`,
		"(a, b) IN ((1, 2), »(3, 4, 5))":     "row of 2",
		"(a, b) »+ 1":                        "after a row",
		"a IN (»)":                           "expected an expression",
		"a NOT »NULL":                        "after NOT",
		"a IS »1":                            "NULL, TRUE or FALSE",
		"p = »NOT q":                         "parentheses",
		"a BETWEEN 1 »OR 2":                  "AND",
		"a = »:m":                            "unbound parameter",
		"a = »:some":                         "inside IN",
		"1 + »sleep(5)":                      "unknown function",
		"»sqr(x)":                            `did you mean "sqrt"`,
		"»DATE_ADD(d, INTERVAL 1 DAY)":       "d + INTERVAL 1 DAY",
		"»abs(a, b)":                         "takes 1",
		"»count(*)":                          "belongs in aggr",
		"d »+ 1":                             "INTERVAL",
		"d + INTERVAL 1 »fortnight":          "unit of time",
		"d + INTERVAL 1»":                    "unit of time",
		"a * »INTERVAL 1 DAY":                "added to a date",
		"d = DATE »'2023-02-29'":             "2023-02-29",
		"s LIKE 'a' ESCAPE »'ab'":            "one character",
		"s LIKE s ESCAPE »'|'":               "literal pattern",
		"s LIKE »BINARY 'a'":                 "collation",
		"s »REGEXP '('":                      "REGEXP",
		"a».rate":                            "not JSON",
		"j».a..b":                            "not a JSON path",
		"CAST(a AS »BLOB)":                   "SIGNED",
		"CAST(a AS DECIMAL(»66))":            "from 1 to 65",
		"CAST(a AS DECIMAL(3, »4))":          "from 0 to 3",
		"»CAST(d AS SIGNED)":                 "cannot cast",
		"CASE WHEN p THEN 1»":                "END",
		"CASE a WHEN »'x' THEN 1 END":        "type mismatch",
		"»CASE WHEN p THEN a ELSE s END":     "type mismatch",
		"CASE WHEN p THEN 1 WHEN »s THEN 2 ": "not a condition",
	})
	checkFaults(t, grouped(rows, true), map[string]string{
		"sum(»max(a))":                "aggregate twice",
		"»sum(a, b)":                  "1 argument",
		"»sum(s)":                     "numbers",
		"sum(»*)":                     "expected an expression",
		"sum(a »order by b)":          `"order"`,
		"group_concat(s order by »1)": "name an attribute",
	})
}

func TestLikelyMistakesWarn(t *testing.T) {
	for _, c := range []struct {
		marked, want string
		scope        algebra.Scope
	}{
		{"1 + »count(*)", "write count(id), or pass exclude_nonmatching=True", grouped(rows, true)},
		{"»count(1)", "write count(id)", grouped(rows, true)},
		{"count(*)", "", grouped(rows, false)},
		{"count(a)", "", grouped(rows, true)},
		{"0 < a »< 1", "BETWEEN", rows},
		{"0 < a = p", "", rows},
		{"s IN ('a' »'b')", "comma", rows},
	} {
		text, offset := unmark(c.marked)
		got, at := "", -1
		c.scope.Warn = func(offset int, message string) { got, at = message, offset }
		if mustShow(t, text, c.scope); at != offset || !strings.Contains(got, c.want) {
			t.Errorf("%s: got %q at %d, want %q", c.marked, got, at, c.want)
		}
	}
}

func TestOrdersListTheirKeys(t *testing.T) {
	keyed := algebra.Scope{Query: table("id int64", "key int64", "desc int64")}
	for _, c := range []struct {
		text, want string
		scope      algebra.Scope
	}{
		{"KEY", "id", rows},
		{"key desc", "id-", rows},
		{"a DESC, b ASC, abs(c)", "a- b (abs c)", rows},
		{"key, KEY DESC, desc desc", "key id- desc-", keyed},
	} {
		order, err := sqltext.ParseOrder(c.text, c.scope)
		var keys []string
		for _, o := range order {
			keys = append(keys, show(o.By)+map[bool]string{true: "-"}[o.Desc])
		}
		if got := strings.Join(keys, " "); got != c.want {
			t.Errorf("%s: got %s, %v, want %s", c.text, got, err, c.want)
		}
	}
}

func TestNestingStopsAtItsLimit(t *testing.T) {
	for _, around := range [][2]string{
		{"(", ")"}, {"abs(", ")"}, {"NOT (", ")"}, {"-(", ")"}, {"NOT ", ""}, {"- ", ""}, {"CASE WHEN p THEN ", " END"}, {"(p OR (q) AND ", ")"},
	} {
		nested := func(n int) string { return strings.Repeat(around[0], n) + "a" + strings.Repeat(around[1], n) }
		most := diag.MaxNesting - strings.Count(around[0], ")")
		if _, err := sqltext.Parse(nested(most), rows); err != nil {
			t.Errorf("%d of %q: %v", most, around, err)
		}
		for _, n := range []int{most + 1, 40_000} {
			if _, err := sqltext.Parse(nested(n), rows); err == nil || !strings.Contains(err.Error(), "limit of 200") {
				t.Errorf("%d of %q: got %v", n, around, err)
			}
		}
	}
}

func repeated(n int, format, separator string) string {
	terms := make([]string, n)
	for i := range terms {
		terms[i] = strings.ReplaceAll(format, "@", strconv.Itoa(i))
	}
	return strings.Join(terms, separator)
}

func TestLongFlatTextsAreQuick(t *testing.T) {
	for _, c := range []struct {
		text       string
		op         expr.Op
		args, list int
	}{
		{repeated(10_000, "a = @", " OR "), expr.OpIn, 1, 10_000},
		{repeated(10_000, "(a > @ AND b < @)", " OR "), expr.OpOr, 10_000, 0},
		{repeated(10_000, "a <> @", " AND "), expr.OpAnd, 10_000, 0},
		{repeated(10_000, "a > @", " XOR "), expr.OpNe, 2, 0},
		{"a IN (" + repeated(100_000, "@", ", ") + ")", expr.OpIn, 1, 100_000},
		{"(a, s) IN (" + repeated(50_000, "(@,'@')", ",") + ")", expr.OpIn, 2, 50_000},
	} {
		start := time.Now()
		e, err := sqltext.Parse(c.text, rows)
		if err != nil {
			t.Fatalf("%.40s: %v", c.text, err)
		}
		if e.Op != c.op || len(e.Args) != c.args || e.List != nil && e.List.Len != c.list {
			t.Errorf("%.40s: got %.60s", c.text, show(e))
		}
		// Quadratic work would take minutes.
		if took := time.Since(start); took > 20*time.Second {
			t.Errorf("%.40s took %v", c.text, took)
		}
	}
}

func TestTextPastTheLimitsIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		strings.Repeat(" ", diag.MaxText) + "p":                       "1 MiB",
		repeated(10_000, "a", "+"):                                    "limit of 800",
		strings.Repeat("sign(", 100) + "a" + strings.Repeat(")", 100): "too large",
	} {
		if _, err := sqltext.Parse(text, rows); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		"a + b * -c DIV 2 <=> :n", `s NOT LIKE 'a\%|' ESCAPE '|' XOR s REGEXP "x+"`, "(a, s) IN ((1, 'x')) OR a IN (:some)",
		"CASE kind WHEN 'rat' THEN j.a[0] ELSE round(x, 2) END", "d - INTERVAL 1 MONTH BETWEEN DATE '2024-01-01' AND now()",
		"CAST(substring(s FROM 1 FOR 2) AS DECIMAL(5,2)) IS NOT NULL", "group_concat(DISTINCT s ORDER BY s DESC SEPARATOR '')",
		"timestampdiff(YEAR, d, t) + count(*) / pow(avg(x), 2)", "raw = 0x00 || !`p`", "KEY DESC, a", "nullif(least(a, NULL), 1.5)",
	} {
		f.Add(seed)
	}
	keywords := algebra.Scope{Query: table("not int64", "case int64", "interval int64", "when int64", "end date", "in text")}
	scopes := []algebra.Scope{rows, grouped(rows, true), keywords}
	f.Fuzz(func(t *testing.T, text string) {
		for _, scope := range scopes {
			e, err := sqltext.Parse(text, scope)
			if err == nil && e.Any(func(part *expr.Expr) bool { return part.Err != nil || part.Op == "" }) {
				t.Fatal("an invalid tree without an error")
			}
			_, orderErr := sqltext.ParseOrder(text, scope)
			for _, err := range []error{err, orderErr} {
				if fault, ok := errors.AsType[*diag.Fault](err); err != nil && (!ok || fault.Offset < 0 || fault.Offset > len(text)) {
					t.Fatalf("an error without a place in the text: %#v", err)
				}
			}
		}
	})
}
