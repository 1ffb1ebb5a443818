package value

import (
	"cmp"
	"encoding/json"
	"math"
	"math/big"
	"strings"
	"testing"
	"time"
)

func TestParseGivesOneFormThatReadsBack(t *testing.T) {
	for _, test := range []struct {
		kind       Kind
		text, want string
	}{
		{Bool, "TRUE", "true"},
		{Bool, "0", "false"},
		{Int, "-9223372036854775808", "-9223372036854775808"},
		{Int, "18446744073709551615", "18446744073709551615"},
		{Int, "9007199254740993.0", "9007199254740993"},
		{Int, "2e3", "2000"},
		{Float, "0.30000000000000004", "0.30000000000000004"},
		{Float, "1000000000000000", "1e+15"},
		{Float, "5e-324", "5e-324"},
		{Dec, "+012.500", "12.5"},
		{Dec, "-0.00", "0"},
		{Dec, "-.5e-2", "-0.005"},
		{Bytes, "0x00FF", "0x00ff"},
		{Day, "2024-2-29", "2024-02-29"},
		{Day, "2024-01-05 00:00:00", "2024-01-05"},
		{DateTime, "2024-01-05", "2024-01-05 00:00:00"},
		{DateTime, "2024-01-05T00:15+01:00", "2024-01-04 23:15:00"},
		{DateTime, "1969-12-31 23:59:59.999999000Z", "1969-12-31 23:59:59.999999"},
		{Duration, "-0:00:01.5", "-00:00:01.5"},
		{Duration, "838:59:59", "838:59:59"},
		{UUID, "FFFFFFFF000040008000000000000001", "ffffffff-0000-4000-8000-000000000001"},
		{JSON, `{"a": [1]}`, `{"a": [1]}`},
	} {
		v, err := Parse(test.kind, test.text)
		if err != nil || v.Kind() != test.kind || v.String() != test.want {
			t.Errorf("the %s %s gave the %s %s (%v), want %s", test.kind, test.text, v.Kind(), v, err, test.want)
		}
		if again, err := Parse(test.kind, test.want); again != v {
			t.Errorf("%s reads back as %s (%v)", v, again, err)
		}
	}
}

func TestParseRefusesWhatItWouldChange(t *testing.T) {
	for kind, texts := range map[Kind][]string{
		Bool:     {"", "2", "yes"},
		Int:      {"", "1.5", "18446744073709551616", "-9223372036854775809", "0x10", "1_000", " 1"},
		Float:    {"NaN", "inf", "1e309", "1e", "."},
		Dec:      {"-", "+-1", "1.2.3", "1,5", "1e999999999"},
		Bytes:    {"00ff", "0x0", "0xgg"},
		Day:      {"2023-02-29", "0000-01-01", "24-01-05", "2024-01-05 00:00:01", "2024-01-05x"},
		DateTime: {"2024-01-05 24:00:00", "2024-01-05 12:00:60", "2024-01-05 12:00:00.0000001", "2024-01-05 12:00 CET"},
		Duration: {"12", "1:60", "1:5", "--1:00"},
		UUID:     {"", "ffffffff"},
		JSON:     {"", "{a: 1}"},
	} {
		for _, text := range texts {
			if v, err := Parse(kind, text); err == nil {
				t.Errorf("the %s %q gave %s", kind, text, v)
			}
		}
	}
}

func TestToIsExactOrRefuses(t *testing.T) {
	for _, test := range []struct {
		from Value
		kind Kind
		want string // empty for a refusal
	}{
		{OfFloat(1 << 63), Int, "9223372036854775808"},
		{OfFloat(0.1), Dec, "0.1"},
		{OfUint(math.MaxUint64), Float, "1.8446744073709552e+19"},
		{OfBool(true), Dec, "1"},
		{OfFloat(1), Bool, "true"},
		{Value{}, Day, "NULL"},
		{OfFloat(0.5), Int, ""},
		{OfFloat(math.NaN()), Dec, ""},
		{OfInt(2), Bool, ""},
		{OfInt(-1), Bool, ""},
		{OfInt(1), String, ""},
		{OfBytes("short"), UUID, ""},
		{OfDate(Date{2023, 2, 29}), DateTime, ""},
	} {
		if got, err := test.from.To(test.kind); (err != nil) != (test.want == "") || err == nil && got.String() != test.want {
			t.Errorf("%s as a %s is %s (%v), want %q", test.from, test.kind, got, err, test.want)
		}
	}
}

func TestCheckRefusesWhatAnEngineCannotHold(t *testing.T) {
	for v, want := range map[Value]string{
		OfFloat(math.Inf(1)):                   "not a finite number",
		OfString("\xff"):                       "not valid UTF-8",
		OfString("a\x00"):                      "NUL",
		OfDate(Date{}):                         "years 1 to 9999",
		OfTime(time.Unix(math.MaxInt64/2, 0)):  "years 1 to 9999",
		OfDuration(-MaxDuration - time.Second): "±838:59:59",
	} {
		if err := v.Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", v.Show(), err, want)
		}
	}
}

func TestDecimalsCompareAsNumbers(t *testing.T) {
	ascending := strings.Fields("-100 -10.5 -10 -9.99 -0.1 -0.01 0 0.01 0.1 0.11 9.99 10 10.5 100")
	for i, a := range ascending {
		for j, b := range ascending {
			if got := CompareDigits(a, b); got != cmp.Compare(i, j) {
				t.Errorf("%s against %s gave %d", a, b, got)
			}
		}
	}
}

func TestDecimalsRoundHalfAwayFromZero(t *testing.T) {
	for _, test := range []struct {
		number   string
		decimals int
		want     string
	}{{"2.5", 0, "3"}, {"-2.5", 0, "-3"}, {"2/3", 2, "0.67"}, {"-0.004", 2, "0.00"}, {"0.5", 3, "0.500"}, {"150", -2, "200"}, {"49", -2, "0"}} {
		r, _ := new(big.Rat).SetString(test.number)
		if got := Fixed(RoundRat(r, test.decimals), test.decimals); got != test.want {
			t.Errorf("%s to %d decimals is %s, want %s", test.number, test.decimals, got, test.want)
		}
	}
}

func TestJSONKeepsEveryDigit(t *testing.T) {
	var row struct {
		A, B Decimal
		C, D Date
	}
	if err := json.Unmarshal([]byte(`{"A":9007199254740993.10,"B":"-1.5","C":"2024-01-05","D":"0000-00-00"}`), &row); err != nil {
		t.Fatal(err)
	}
	if got, err := json.Marshal(row); string(got) != `{"A":9007199254740993.1,"B":-1.5,"C":"2024-01-05","D":"0000-00-00"}` {
		t.Errorf("got %s (%v)", got, err)
	}
}
