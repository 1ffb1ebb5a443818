package pytables_test

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/lang/pytables"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/testkit/dbtest"
)

const (
	tight = 1e-14 // what docs/pytables.md states
	loose = 1e-11 // where Go's own result has fewer digits
)

func signed(sizes ...float64) []float64 {
	all := []float64{0, math.NaN()}
	for _, x := range sizes {
		all = append(all, x, -x)
	}
	return all
}

var (
	reals = signed(3e-308, 1e-300, 1e-160, 1e-20, 2.9e-16, 3.1e-16, 1e-12, 1e-8, 1e-5, 1e-3, 0.1, 0.49, 0.5, 0.75,
		1-1e-9, 1-1e-16, 1, 1+3e-16, 1+1e-9, 1.5, math.Pi/2, 2, 3, 10, 19.5, 20, 39, 41, 100, 360, 700, 709, 711, 745, 746, 1000, 1e8, 1e160, 1e300, math.MaxFloat64)
	parts = signed(1e-300, 1e-160, 1e-9, 0.3, 1-1e-9, 1, 1+1e-9, math.Pi/2, 2, 19, 25, 400, 720, 1e9, 1e160, 1e300)
	plain = signed(0.01, 0.1, 0.5, 1, 2, 3, 7.25, 30)
)

// grid pairs each of xs with each of ys.
func grid(xs, ys []float64) (points []complex128) {
	for _, x := range xs {
		for _, y := range ys {
			points = append(points, complex(x, y))
		}
	}
	return points
}

// plane is a table with a row for each point, in which NaN is NULL.
type plane struct {
	*fixture
	points []complex128
}

func newPlane(t *testing.T, e dbtest.Engine, points []complex128) plane {
	stored := func(f float64) value.Value {
		if math.IsNaN(f) {
			return value.Value{}
		}
		return value.OfFloat(f)
	}
	rows := make([]map[string]value.Value, len(points))
	for i, z := range points {
		rows[i] = map[string]value.Value{"id": value.OfInt(int64(i)), "x": stored(real(z)), "y": stored(imag(z))}
	}
	return plane{newFixture(t, e, rows), points}
}

// evaluate gives the server's value of a number at each point.
func (p plane) evaluate(t *testing.T, text string) []complex128 {
	t.Helper()
	re, im, err := pytables.Number(text, algebra.Scope{Query: p.table})
	if err != nil {
		t.Fatal(err)
	}
	q, err := algebra.Project(p.table, []algebra.Item{{Kind: algebra.Compute, Name: "re", Expr: re}, {Kind: algebra.Compute, Name: "im", Expr: im}})
	if err != nil {
		t.Fatal(err)
	}
	orNaN := func(v value.Value) float64 {
		if v.IsNull() {
			return math.NaN()
		}
		return v.Float()
	}
	rows := p.rows(t, q)
	got := make([]complex128, len(p.points))
	for i := range got {
		got[i] = complex(orNaN(rows[i][0]), orNaN(rows[i][1]))
	}
	return got
}

// agrees takes an infinity for NaN, and measures an error against the modulus of the result.
func agrees(got, want complex128, tolerance float64) bool {
	if cmplx.IsInf(got) {
		return false
	}
	if cmplx.IsInf(want) || cmplx.IsNaN(want) {
		return cmplx.IsNaN(got)
	}
	const subnormal = 1e-321
	return cmplx.Abs(got-want) <= tolerance*cmplx.Abs(want)+subnormal
}

func (p plane) check(t *testing.T, text string, tolerance float64, want func(complex128) complex128) {
	t.Run(text, func(t *testing.T) {
		faults := 0
		for i, got := range p.evaluate(t, text) {
			if z := p.points[i]; !agrees(got, want(z), tolerance) {
				if faults++; faults <= 5 {
					t.Errorf("at %v: got %v, want %v", z, got, want(z))
				}
			}
		}
	})
}

func ofX(f func(float64) float64) func(complex128) complex128 {
	return func(z complex128) complex128 { return complex(f(real(z)), 0) }
}

var realFunctions = map[string]func(float64) float64{
	"sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "arctan": math.Atan,
	"sinh": math.Sinh, "cosh": math.Cosh, "tanh": math.Tanh, "arcsinh": math.Asinh, "arccosh": math.Acosh, "arctanh": math.Atanh,
	"log": math.Log, "log10": math.Log10, "log1p": math.Log1p, "exp": math.Exp, "expm1": math.Expm1, "sqrt": math.Sqrt, "abs": math.Abs,
	// math.Asin and math.Acos lose digits near 1.
	"arcsin": func(x float64) float64 { return math.Atan2(x, math.Sqrt((1-x)*(1+x))) },
	"arccos": func(x float64) float64 { return math.Atan2(math.Sqrt((1-x)*(1+x)), x) },
}

func TestRealFunctionsAgreeWithGo(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		p := newPlane(t, e, grid(reals, []float64{0}))
		for name, f := range realFunctions {
			p.check(t, name+"(x)", tight, ofX(f))
		}
	})
}

var complexFunctions = map[string]func(complex128) complex128{
	"sin": cmplx.Sin, "cos": cmplx.Cos, "tan": cmplx.Tan, "arcsin": cmplx.Asin, "arccos": cmplx.Acos,
	"sinh": cmplx.Sinh, "cosh": cmplx.Cosh, "tanh": cmplx.Tanh, "arcsinh": cmplx.Asinh, "arccosh": cmplx.Acosh,
	"log": cmplx.Log, "log10": cmplx.Log10, "exp": cmplx.Exp, "sqrt": cmplx.Sqrt,
	"log1p":   func(z complex128) complex128 { return cmplx.Log(1 + z) },
	"expm1":   func(z complex128) complex128 { return cmplx.Exp(z) - 1 },
	"abs":     func(z complex128) complex128 { return complex(cmplx.Abs(z), 0) },
	"arctanh": cmplx.Atanh,
	"arctan": func(z complex128) complex128 {
		if real(z) == 0 && math.Abs(imag(z)) > 1 {
			z += 1e-12 // on its cut cmplx.Atan takes the side of -0, unlike C and NumPy
		}
		return cmplx.Atan(z)
	},
}

func TestComplexFunctionsAgreeWithGo(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		p := newPlane(t, e, grid(plain, plain))
		for name, f := range complexFunctions {
			p.check(t, name+"(complex(x, y))", loose, f)
		}
	})
}

func TestComplexFunctionsKeepTheirDigitsAtExtremes(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		p := newPlane(t, e, grid(parts, parts))
		for name, f := range complexFunctions {
			if accurate := accurateFunctions[name]; accurate != nil {
				f = accurate
			}
			p.check(t, name+"(complex(x, y))", tight, f)
		}
	})
}

func TestEveryFunctionIsCompared(t *testing.T) {
	elsewhere := []string{"arctan2", "complex", "imag", "real", "where"}
	for _, name := range pytables.Functions() {
		if !slices.Contains(elsewhere, name) && (realFunctions[name] == nil || complexFunctions[name] == nil) {
			t.Errorf("%s is not compared with Go", name)
		}
	}
}

func TestOperatorsAgreeWithGo(t *testing.T) {
	floorMod := func(x, y float64) float64 { return x - float64(math.Floor(x/y)*y) }
	// A guarded product counts as infinite a little before the greatest float.
	bounded := func(x float64) float64 {
		if math.Abs(x) >= math.Exp(709) {
			return math.NaN()
		}
		return x
	}
	ofReals := map[string]func(x, y float64) float64{
		"x % y":                   floorMod,
		"x % -0.5":                func(x, _ float64) float64 { return floorMod(x, -0.5) },
		"x / y":                   func(x, y float64) float64 { return x / y },
		"x ** y":                  math.Pow,
		"x ** -3":                 func(x, _ float64) float64 { return math.Pow(x, -3) },
		"x ** 0.5":                func(x, _ float64) float64 { return math.Sqrt(x) },
		"x ** 0":                  func(_, _ float64) float64 { return 1 },
		"2.5 ** y":                func(_, y float64) float64 { return math.Pow(2.5, y) },
		"arctan2(-y, -x)":         func(x, y float64) float64 { return math.Atan2(0-y, 0-x) },
		"real(complex(x, y))":     func(x, _ float64) float64 { return x },
		"imag(complex(x, y))":     func(_, y float64) float64 { return y },
		"sinh(1e-9) * x":          func(x, _ float64) float64 { return math.Sinh(1e-9) * x },
		"arccosh(0.5) + x":        func(_, _ float64) float64 { return math.NaN() },
		"exp(-x*x) * exp(-y*y)":   func(x, y float64) float64 { return math.Exp(-x*x) * math.Exp(-y*y) },
		"exp(20*x) * exp(20*y)":   func(x, y float64) float64 { return math.Exp(20*x) * math.Exp(20*y) },
		"exp(20*x) / exp(20*y)":   func(x, y float64) float64 { return math.Exp(20*x) / math.Exp(20*y) },
		"exp(x+679.5) + exp(709)": func(x, _ float64) float64 { return math.Exp(x+679.5-1)*math.E + math.Exp(709) },
		"x * 1e308 * y":           func(x, y float64) float64 { return bounded(bounded(x*1e308) * y) },
		"10 ** exp(x + 679)":      func(x, _ float64) float64 { return math.Pow(10, math.Exp(x+679)) },
		"1.01 ** exp(x - 715)":    func(x, _ float64) float64 { return math.Pow(1.01, math.Exp(x-715)) },
		"arcsinh(sinh(tanh(x)))":  func(x, _ float64) float64 { return math.Tanh(x) },
	}
	whole := func(n int) func(z complex128) complex128 {
		return func(z complex128) complex128 { return cmplx.Pow(z, complex(float64(n), 0)) }
	}
	ofComplex := map[string]func(complex128) complex128{
		"-Z * (2-3j) + y":    func(z complex128) complex128 { return -z*(2-3i) + complex(imag(z), 0) },
		"(2-3j) / Z":         func(z complex128) complex128 { return (2 - 3i) / z },
		"Z / complex(y, 2)":  func(z complex128) complex128 { return z / complex(imag(z), 2) },
		"Z / 4":              func(z complex128) complex128 { return z / 4 },
		"Z ** 2":             whole(2),
		"Z ** 7":             whole(7),
		"Z ** -3":            whole(-3),
		"Z ** 20":            whole(20),
		"Z ** 0.5":           cmplx.Sqrt,
		"Z ** (1.5-2j)":      func(z complex128) complex128 { return cmplx.Pow(z, 1.5-2i) },
		"2 ** Z":             func(z complex128) complex128 { return cmplx.Pow(2, z) },
		"2j ** exp(x - 715)": func(z complex128) complex128 { return cmplx.Pow(2i, complex(math.Exp(real(z)-715), 0)) },
		"1 / (1 + exp(-2j*x) * y / (2.5 + 1j*x))": func(z complex128) complex128 {
			x, y := complex(real(z), 0), complex(imag(z), 0)
			return 1 / (1 + cmplx.Exp(-2i*x)*y/(2.5+1i*x))
		},
		"1 / exp(Z)":              func(z complex128) complex128 { return cmplx.Exp(-z) },
		"sqrt(sqrt(Z))":           func(z complex128) complex128 { return cmplx.Sqrt(cmplx.Sqrt(z)) },
		"Z + arcsin(2+0j)":        func(z complex128) complex128 { return z + cmplx.Asin(2) },
		"where(x > 0, Z, Z * 1j)": func(z complex128) complex128 { return map[bool]complex128{true: z, false: z * 1i}[real(z) > 0] },
	}
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		p := newPlane(t, e, grid(plain, plain))
		for text, f := range ofReals {
			p.check(t, text, loose, func(z complex128) complex128 { return complex(f(real(z), imag(z)), 0) })
		}
		for text, f := range ofComplex {
			p.check(t, strings.ReplaceAll(text, "Z", "complex(x, y)"), loose, f)
		}
	})
}
