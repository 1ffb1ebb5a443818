package expr_test

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/lang/sqltext"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

// A sample is one line of a file in testdata, whose README gives the format.
type sample struct {
	place, text, want string
	stored, unlike    bool
}

// An operand is a column of the table that a file's samples run on.
type operand struct {
	typ    model.Type
	values []value.Value
}

type sampleFile struct {
	samples   []sample
	operands  []operand
	written   []string // each operand as the file has it
	aggregate bool
}

var sampleFiles = []string{"arithmetic", "conditions", "strings", "dates", "casts", "json", "aggregates"}

var operandPattern = regexp.MustCompile(`«[^»]*»`)

// constant reads an SQL literal.
func constant(t *testing.T, text string) value.Value {
	t.Helper()
	e, err := sqltext.Parse(text, algebra.Scope{Query: &algebra.Node{}})
	if err != nil || e.Op != expr.OpLiteral {
		t.Fatalf("%s is not a literal: %v", text, err)
	}
	return e.Value
}

func readOperand(t *testing.T, written string) (o operand) {
	t.Helper()
	typeText, values, _ := strings.Cut(strings.Trim(written, "«»"), " ")
	o.typ, _, _ = model.ParseType(typeText)
	for text := range strings.SplitSeq(values, "|") {
		v, err := o.typ.Fit(constant(t, text))
		if err != nil {
			t.Fatalf("%s: %v", written, err)
		}
		o.values = append(o.values, v)
	}
	return o
}

func readSamples(t *testing.T, name string) *sampleFile {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name + ".txt")
	if err != nil {
		t.Fatal(err)
	}
	f := &sampleFile{aggregate: name == "aggregates"}
	for i, line := range strings.Split(string(data), "\n") {
		if line == "" || line[0] == '#' {
			continue
		}
		text, rest, _ := strings.Cut(line, " => ")
		want, notes, _ := strings.Cut(rest, " # ")
		// A path needs an attribute, and MariaDB has no such syntax.
		path := name == "json"
		f.samples = append(f.samples, sample{
			place: fmt.Sprintf("%s.txt:%d", name, i+1), text: text, want: want,
			stored: path || f.aggregate || strings.Contains(notes, "stored"), unlike: path || strings.Contains(notes, "unlike MariaDB"),
		})
		f.addOperands(t, text)
	}
	return f
}

func (f *sampleFile) addOperands(t *testing.T, text string) {
	t.Helper()
	for _, written := range operandPattern.FindAllString(text, -1) {
		if !slices.Contains(f.written, written) {
			f.written, f.operands = append(f.written, written), append(f.operands, readOperand(t, written))
		}
	}
}

// spell names each operand of a text: a0, a1 and so on, after a prefix.
func (f *sampleFile) spell(text, prefix string) string {
	return operandPattern.ReplaceAllStringFunc(text, func(written string) string {
		return fmt.Sprint(prefix, "a", slices.Index(f.written, written))
	})
}

// table returns the definition and the rows of a table of all operands.
func (f *sampleFile) table() (definition string, rows []map[string]value.Value) {
	definition = "id : int32\n---\n"
	for i, o := range f.operands {
		definition += fmt.Sprintf("a%d = null : %s\n", i, o.typ)
		for r, v := range o.values {
			if r == len(rows) {
				rows = append(rows, map[string]value.Value{"id": value.OfInt(int64(r))})
			}
			rows[r][fmt.Sprint("a", i)] = v
		}
	}
	return definition, rows
}

// bindings gives the operands as literals and as parameters, which cannot be NULL.
func (f *sampleFile) bindings() (literals, params algebra.Params, values sqlgen.Values) {
	literals, params = algebra.Params{}, algebra.Params{}
	for i, o := range f.operands {
		name, v := fmt.Sprint("a", i), o.values[0]
		literals[name] = algebra.Binding{Value: expr.As(expr.Literal(v), o.typ)}
		if params[name] = literals[name]; !v.IsNull() {
			params[name] = algebra.Binding{Value: expr.Param(i, name, o.typ)}
		}
		values.Scalars = append(values.Scalars, v)
	}
	return literals, params, values
}

// compute builds the query of one row whose attribute v is the text.
func (f *sampleFile) compute(rows *algebra.Node, text string, params algebra.Params) (*algebra.Node, error) {
	scope := algebra.Scope{Query: rows, Params: params}
	project := func(items []algebra.Item) (*algebra.Node, error) { return algebra.Project(rows, items) }
	if f.aggregate {
		scope.Grouping, _ = algebra.Universal(nil, rows)
		scope.Query, project = nil, scope.Grouping.Project
	}
	e, err := sqltext.Parse(text, scope)
	if err != nil {
		return nil, err
	}
	return project([]algebra.Item{{Kind: algebra.Compute, Name: "v", Expr: e}})
}

// expected reads what a sample wants, and how far a float may be from it.
func expected(t *testing.T, want string) (v value.Value, tolerance float64) {
	t.Helper()
	for kind := value.Float; kind <= value.JSON; kind++ {
		if text, ok := strings.CutPrefix(want, kind.String()+" "); ok {
			if text, ok = strings.CutPrefix(text, "~"); ok {
				tolerance = 1e-14
			}
			v, err := value.Parse(kind, text)
			if err != nil {
				t.Fatal(err)
			}
			return v, tolerance
		}
	}
	return constant(t, want), 0
}

func near(got, want value.Value, tolerance float64) bool {
	if got.Kind() == value.Float && want.Kind() == value.Float {
		return math.Abs(got.Float()-want.Float()) <= tolerance*math.Abs(want.Float())
	}
	return got == want
}

// judge says what is wrong with the answer of an engine.
func (s sample) judge(t *testing.T, db *database, q *algebra.Node, values sqlgen.Values) error {
	got, err := db.column(q, values)
	switch {
	case s.want == "error" && err == nil:
		return fmt.Errorf("got %v", got)
	case s.want == "error":
		return nil
	case err != nil:
		return err
	}
	v := q.Heading.Column("v")
	if want, tolerance := expected(t, s.want); len(got) != 1 || !near(got[0], want, tolerance) {
		return fmt.Errorf("got %v of type %s", got, v.Type)
	}
	if got[0].IsNull() && !v.Nullable {
		return fmt.Errorf("it is NULL, which its type %s rules out", v.Type)
	}
	again, err := algebra.Restrict(q, algebra.MappingTerm(q.Heading, "v", expr.Literal(got[0])))
	if err != nil {
		return err
	}
	if found, err := db.column(again, values); len(found) != 1 {
		return fmt.Errorf("the value does not find its row again: %w", err)
	}
	return nil
}

// native reports what MariaDB makes of the text itself, and whether that is what the sample wants.
func (s sample) native(t *testing.T, db *database, text string) (got string, agrees bool) {
	var cell *string
	var raw any
	err := db.QueryRow(t.Context(), "SELECT CONCAT("+text+") FROM "+db.Table(db.table), nil, &raw)
	if err != nil || s.want == "error" {
		return fmt.Sprint(raw, err), err != nil && s.want == "error"
	}
	if raw != nil {
		cell = new(fmt.Sprintf("%s", raw))
	}
	want, tolerance := expected(t, s.want)
	if cell == nil || want.IsNull() {
		return fmt.Sprintf("%s", raw), cell == nil && want.IsNull()
	}
	v, err := value.Parse(want.Kind(), *cell)
	return *cell, err == nil && near(v, want, tolerance)
}

func TestEveryEngineGivesTheExpectedValue(t *testing.T) {
	for _, name := range sampleFiles {
		t.Run(name, func(t *testing.T) {
			f := readSamples(t, name)
			dbtest.Each(t, f.run)
		})
	}
}

func (f *sampleFile) run(t *testing.T, e dbtest.Engine) {
	definition, rows := f.table()
	db := create(t, e, definition, rows)
	literals, params, values := f.bindings()
	onMariaDB := e.Name == dbtest.MariaDB && e.MySQLVersion(t) == 0 // whose own reading the samples record
	for _, s := range f.samples {
		try := func(form, prefix string, params algebra.Params) {
			q, err := f.compute(algebra.Table(db.table), f.spell(s.text, prefix), params)
			if err == nil {
				err = s.judge(t, db, q, values)
			}
			if err != nil && !dbtest.TooOld(err) {
				t.Errorf("%s: %s => %s: on %s: %v", s.place, s.text, s.want, form, err)
			}
		}
		if try("attributes", "", nil); !s.stored {
			try("literals", ":", literals)
			try("parameters", ":", params)
		}
		if onMariaDB {
			if got, agrees := s.native(t, db, f.spell(s.text, "")); agrees == s.unlike && !strings.Contains(s.text, "«json") {
				t.Errorf("%s: %s => %s: MariaDB itself gives %s", s.place, s.text, s.want, got)
			}
		}
	}
}

func TestGroupConcatIsNeverCutShort(t *testing.T) {
	const n, width = 300, 5000
	var rows []map[string]value.Value
	var cells []string
	for i := range n {
		cells = append(cells, fmt.Sprintf("%0*d", width, i))
		rows = append(rows, map[string]value.Value{"id": value.OfInt(int64(i)), "s": value.OfString(cells[i])})
	}
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db, f := create(t, e, "id : int32\n---\ns : varchar(5000)", rows), sampleFile{aggregate: true}
		for text, separator := range map[string]string{"group_concat(s ORDER BY id)": ",", "group_concat(s)": ",", "group_concat(DISTINCT s SEPARATOR ' ')": " "} {
			q, err := f.compute(algebra.Table(db.table), text, nil)
			if err != nil {
				t.Fatal(err)
			}
			got, err := db.column(q, sqlgen.Values{})
			if want := strings.Join(cells, separator); err != nil || got[0].Raw() != want {
				t.Errorf("%s is not its %d bytes: %v", text, len(want), err)
			}
		}
	})
}

func TestAStringBeyondThePacketIsAnErrorAndNeverCut(t *testing.T) {
	const packet, n, width = 1 << 20, 30, 60_000
	server := dbtest.Private(t, dbtest.MariaDB)
	_, err := server.DB(t).Exec(fmt.Sprint("SET GLOBAL max_allowed_packet = ", packet))
	if err != nil {
		t.Fatal(err)
	}
	var rows []map[string]value.Value
	for i := range n {
		rows = append(rows, map[string]value.Value{"id": value.OfInt(int64(i)), "s": value.OfString(fmt.Sprintf("%0*d", width, i))})
	}
	db := create(t, server.Engine, "id : int32\n---\ns : text", rows)
	for text, aggregate := range map[string]bool{
		"concat(s" + strings.Repeat(", s", n) + ")": false, "replace(s, '0', '" + strings.Repeat("x", n) + "')": false,
		"group_concat(s)": true, "group_concat(DISTINCT s SEPARATOR ' ')": true,
	} {
		f := sampleFile{aggregate: aggregate}
		q, err := f.compute(algebra.Table(db.table), "length("+text+")", nil)
		if err != nil {
			t.Fatal(err)
		}
		got, err := db.column(q, sqlgen.Values{})
		if err == nil || !strings.Contains(err.Error(), "longer than the server's max_allowed_packet") {
			t.Errorf("%.20s gave %v, %v", text, got, err)
		}
	}
}

func TestRegisteredFunctionWinsOverALaterBuiltin(t *testing.T) {
	// The registry is global and the samples call the built-in function, so the registration needs a process of its own.
	if os.Getenv("DJGEN_TEST_REGISTER") == "" {
		cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		cmd.Env = append(os.Environ(), "DJGEN_TEST_REGISTER=1")
		out, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %s", err, out)
		}
		return
	}
	err := expr.Register(expr.Function{Name: "quarter", Params: []model.Type{model.Int64}, Result: model.Int64})
	if e := expr.Call("quarter", expr.Int(1)); err != nil || e.Op != expr.OpCustom {
		t.Errorf("got %s: %v, %v", e.Op, err, e.Err)
	}
}

func TestEveryFunctionHasASample(t *testing.T) {
	var texts strings.Builder
	for _, name := range sampleFiles {
		for _, s := range readSamples(t, name).samples {
			texts.WriteString(" " + s.text)
		}
	}
	for _, name := range expr.FunctionNames() {
		if !regexp.MustCompile(`(?i)\b` + name + `\(`).MatchString(texts.String()) {
			t.Errorf("no line in testdata calls %s", name)
		}
	}
}
