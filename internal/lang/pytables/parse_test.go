package pytables_test

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/lang/pytables"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/testkit/dbtest"
)

func scopeOf(q *algebra.Node) algebra.Scope {
	return algebra.Scope{Query: q, Params: algebra.Params{
		"limit":    {Value: expr.Float(0.25)},
		"z":        {Value: expr.Int(-3), Imag: expr.Int(4)},
		"word":     {Value: expr.String("go")},
		"missing":  {Value: expr.Null()},
		"mycolumn": {Value: q.Heading.Column("flag")},
		"some":     {List: []*expr.Expr{expr.Int(1)}},
	}}
}

// selected lists the ids for which a condition is true, and checks that SQL's NOT gives all the others.
func (f *fixture) selected(t *testing.T, text string) []int {
	t.Helper()
	c, err := pytables.Parse(text, scopeOf(f.table))
	if err != nil {
		t.Fatal(err)
	}
	ids := func(c *expr.Expr) []int {
		q, err := algebra.Restrict(f.table, c)
		if err != nil {
			t.Fatal(err)
		}
		return slices.Sorted(maps.Keys(f.rows(t, q)))
	}
	in, out := ids(c), ids(expr.Not(c))
	if all := len(f.table.Table.Contents); c.Nullable || len(in)+len(out) != all {
		t.Errorf("it is true for %v and false for %v, so it can be NULL", in, out)
	}
	return in
}

var selections = map[string]map[string][]int{
	"examples of the specification": {
		"sqrt(x*x + y*y) < 1":    {1, 3},
		"mycolumn":               {1, 5},
		"flag & (n == id + 6)":   {1},
		"(0 < x) & (x < 1)":      {1},
		"where(flag, x, -x) > 1": {2, 5},
	},
	"NULL is NaN": {
		"x < 1":                        {1, 2, 3},
		"~(x < 1)":                     {4, 5},
		"x != 0":                       {1, 2, 4, 5},
		"x != x":                       {4},
		"(x < 0) | (y < 0)":            {2, 5},
		"(x < 0) == False":             {1, 3, 4, 5},
		"(x < 0) == (y < 0)":           {1, 3, 4},
		"~flag":                        {2, 3, 4},
		"flag == False":                {2},
		"flag != True":                 {2, 3, 4},
		"(flag & True) == False":       {2, 3, 4},
		"label != 'go'":                {2, 3, 4, 5},
		"x == missing":                 nil,
		"label != missing":             {1, 2, 3, 4, 5},
		"1 / x != 1 / x":               {3, 4},
		"n % 0 == 0":                   nil,
		"~(log(x) < 1)":                {2, 3, 4, 5},
		"exp(x) > 0":                   {1, 2, 3},
		"where(x > 0, 1, 2) == 2":      {2, 3, 4},
		"(n==7)|(n==0)|(n==1)|(n==35)": {1, 3, 5},
	},
	"a remainder has the sign of the divisor": {
		"n % 4 == 1":                       {2},
		"n % -4 == -1":                     {1, 5},
		"big % 10 == 2":                    {2},
		"n % big == 9007199254740986":      nil,
		"-n % big > 1000":                  {1, 5},
		"huge % 10 == 5":                   {1},
		"price % 1 == 0.75":                {3},
		"(id * 1e0 % 0.1 == 0) & (id < 3)": {1, 2},
		"x % 2 == 1":                       {2},
	},
	"integers and decimals are exact": {
		"big == 9007199254740992":            nil,
		"big == 9007199254740992.0":          nil,
		"big == 2**53 + 1":                   {1},
		"big == -2**63":                      {2},
		"big * big == (2**53 + 1)**2":        {1},
		"big**2 - 1 == (2**53 + 1)**2":       nil,
		"huge == 2**64 - 1":                  {1},
		"huge + 1 == 2**64":                  {1},
		"huge > big":                         {1, 2, 5},
		"-huge == big":                       {2},
		"huge == 0xffff_ffff_ffff_ffff":      {1},
		"huge < 10**30":                      {1, 2, 3, 5},
		"huge < 10**100":                     {1, 2, 3, 5},
		"3**n == big":                        {5},
		"3**n + 1 == big":                    nil,
		"3**(n + 5) == huge":                 {5},
		"3**n % 10 == 7":                     {1, 5},
		"(-3)**n == -2187":                   {1},
		"abs((-3)**n) == big":                {5},
		"where(flag, 3**n, 0) - big == 0":    {5},
		"2**n == 1 / 128":                    {2},
		"n**n > 1e50":                        {5},
		"n**n == 1":                          {3},
		"n**12 == 35**12":                    {5},
		"n / 2 == 3.5":                       {1},
		"price + 0.2 == 0.3":                 {1},
		"price * 100 == 9007199254740993001": {2},
		"price**2 == 0.01":                   {1},
		"price / 4 == 0.025":                 {1},
		"single == 0.1":                      {1},
	},
	"complex numbers": {
		"complex(x, y) == z":              {2},
		"complex(x, y) != z":              {1, 3, 4, 5},
		"abs(complex(x, y)) == 5":         {2},
		"sqrt(complex(x, y)) == 1 + 2j":   {2},
		"(x * 1j) ** 2 == -9":             {2},
		"complex(x, y) / z == 1":          {2},
		"real(x * 1j) == 0":               {1, 2, 3, 5},
		"imag(log(-complex(x, 0))) > 3":   {1, 5},
		"0j ** complex(x, 0) == 1":        {3},
		"real(arccos(complex(x,0))) == 0": {5},
	},
	"names and strings": {
		"x > limit":                    {1, 5},
		"where(where > 0, 1, 0) == 1":  {1, 3},
		"label == word":                {1},
		"label == b'n\\xc3\\xa9'":      {2},
		"label == \"\"":                {3},
		"label > 'h'":                  {2},
		"raw != b'\\xff\\x00'":         {1, 2, 3, 4, 5},
		"kind == 'b'":                  {2},
		"day >= '2024-01-06'":          {2},
		"label == \"' OR 1=1 --\"":     nil,
		" (x > 0)\n  & (y > 0) # both": {1},
	},
}

func TestConditionsSelect(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		f := newFixture(t, e, nil)
		for rule, cases := range selections {
			for text, want := range cases {
				t.Run(rule+": "+text, func(t *testing.T) {
					if got := f.selected(t, text); !slices.Equal(got, want) {
						t.Errorf("got %v, want %v", got, want)
					}
				})
			}
		}
	})
}

func TestAFlatChainOfTenThousandTermsWorks(t *testing.T) {
	terms := make([]string, 10_000)
	for i := range terms {
		terms[i] = fmt.Sprintf("(n == %d)", i+1)
	}
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		if got := newFixture(t, e, nil).selected(t, strings.Join(terms, " | ")); !slices.Equal(got, []int{1, 5}) {
			t.Errorf("got %v", got)
		}
	})
}

// refusals mark with » where the error is.
var refusals = map[string]string{
	"0 < x »< 1":                   `write "(0 < x) & (x < 1)"`,
	"flag »and n == id":            `write "flag & (n == id)"`,
	"x > 0 »or y > 0 and not flag": `write "(x > 0) | ((y > 0) & ~flag)"`,
	"flag »& n == id":              `write "flag & (n == id)", or "(flag & n) == id"`,
	"x > 0 »& y > 0 | flag":        `write "(x > 0) & (y > 0) | flag"`,
	"»not x > 0":                   `write "~(x > 0)"`,
	"»~x > 0":                      "write ~(a < b)",
	"x »= 1":                       `"=="`,
	"n »in (1, 2)":                 "(x == 1) | (x == 2)",
	"x »is None":                   "x != x",
	"x == »None":                   "x != x",
	"(»x if flag else y) > 0":      `write "where(flag, x, y)"`,
	"»np.sqrt(x) > 1":              `write "sqrt"`,
	"»z.real > x":                  `write "real(z)"`,
	"»asin(x) > 1":                 "calls it arcsin",
	"»sqr(x) > 1":                  `did you mean "sqrt"`,
	"»sqrt > x":                    "sqrt(number)",
	"»sqrt(x, y) > 1":              "not with 2 arguments",
	"sqrt(»x=1) > 1":               "by position",
	"sqrt(»flag) > 1":              `"flag" is a bool`,
	"arctan2(»z, x) > 1":           `"z" is complex`,
	"where(»n, 1, 2) > 1":          "where(bool, number, number)",
	"where(flag, »label, 2) > 1":   `"label" is a string`,
	"x »^ 2 > 1":                   `"**"`,
	"n »// 2 > 1":                  `no operator "//"`,
	"flag »+ 1 > 1":                `write "where(flag, 1, 0)"`,
	"»-flag":                       "needs a number",
	"flag »== 1":                   "cannot compare",
	"flag »< True":                 "no order",
	"n »& 1":                       "needs a bool",
	"label »+ 'a' == 'b'":          "needs numbers",
	"price »== '0.1'":              "cannot compare",
	"z »> x":                       "no order",
	"z »% 2 == x":                  "complex",
	"kind »== 'c'":                 "not a member",
	"label »== b'\\xff'":           "type mismatch",
	"»trace == 'a'":                "only scalars",
	"»n":                           "a condition is a bool",
	"»limit > 0":                   "at least one attribute",
	"»labl == 'a'":                 `did you mean "label"`,
	"x > »limt":                    `did you mean "limit"`,
	"flag == »true":                `did you mean "True"`,
	"n == »some":                   "is a list",
	"x < »1e999":                   "no infinities",
	"»x[0] > 1":                    "a subscript",
	"»":                            "the text ends",
}

func TestRefusalsShowThePlaceAndTheRightSpelling(t *testing.T) {
	scope := scopeOf(algebra.Table(sample(t)))
	for marked, want := range refusals {
		_, err := pytables.Parse(strings.Replace(marked, "»", "", 1), scope)
		fault, placed := errors.AsType[*diag.Fault](err)
		if !placed || fault.Offset != strings.Index(marked, "»") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %#v (%v), want an error with %s", marked, fault, err, want)
		}
	}
}

func TestAnOversizedLoweringIsRefusedAtOnce(t *testing.T) {
	scope := scopeOf(algebra.Table(sample(t)))
	nested := func(open, inner string, n int) string {
		return strings.Repeat(open, n) + inner + strings.Repeat(")", n)
	}
	for name, text := range map[string]string{
		"nested real functions":    nested("tanh(", "x", 150) + " > 0",
		"nested complex functions": nested("arctan(", "complex(x, y)", 150) + " == 0",
		"a complex product":        strings.Repeat("complex(x, y) * ", 500) + "1j == 0",
		"a tower of powers":        strings.Repeat("n ** ", 150) + "n > 0",
		"many constants":           strings.Repeat("(sinh(x) > 0) | ", 5_000) + "flag",
		"many large terms":         strings.Repeat("(arctan(complex(x, y)) == 0) | ", 30_000) + "flag",
		"a long sum":               strings.Repeat("x + ", 100_000) + "1 > 0",
	} {
		start := time.Now()
		_, err := pytables.Parse(text, scope)
		if !errors.Is(err, expr.ErrTooLarge) || !strings.Contains(err.Error(), "limit of") {
			t.Errorf("%s: got %v", name, err)
		}
		if took := time.Since(start); took > 5*time.Second {
			t.Errorf("%s: took %v", name, took)
		}
	}
}

func TestAVariableThatHidesAnAttributeGetsAWarning(t *testing.T) {
	var warnings []string
	scope := algebra.Scope{
		Query:  algebra.Table(sample(t)),
		Params: algebra.Params{"y": {Value: expr.Int(1)}},
		Warn:   func(offset int, message string) { warnings = append(warnings, fmt.Sprint(offset, " ", message)) },
	}
	c, err := pytables.Parse("id > y", scope)
	if err != nil || !c.Args[1].IsConstant() || !slices.Equal(warnings, []string{"5 the variable y hides the attribute of that name"}) {
		t.Errorf("got %v, %v, %q", c, err, warnings)
	}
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
	scope := scopeOf(algebra.Table(sample(f)))
	f.Fuzz(func(t *testing.T, text string) {
		c, err := pytables.Parse(text, scope)
		if fault, placed := errors.AsType[*diag.Fault](err); err != nil && (!placed || fault.Offset < 0 || fault.Offset > len(text)) {
			t.Fatalf("the error has no place in the text: %v", err)
		}
		if err != nil {
			return
		}
		if _, err := algebra.Restrict(scope.Query, c); err != nil || c.Nullable {
			t.Fatalf("not a condition that is never NULL: %v", err)
		}
	})
}
