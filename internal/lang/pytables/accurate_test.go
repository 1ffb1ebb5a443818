package pytables_test

import (
	"math"
	"math/cmplx"
)

// accurateFunctions stand in for those of math/cmplx that overflow or cancel at extreme arguments.
// They use other formulas than the lowerings do.
var accurateFunctions = map[string]func(complex128) complex128{
	"log":     accurateLog,
	"log10":   func(z complex128) complex128 { return accurateLog(z) * math.Log10E },
	"log1p":   nearZero(func(z complex128) complex128 { return z - z*z/2 }, func(z complex128) complex128 { return accurateLog(1 + z) }),
	"expm1":   nearZero(func(z complex128) complex128 { return z + z*z/2 }, func(z complex128) complex128 { return cmplx.Exp(z) - 1 }),
	"tanh":    accurateTanh,
	"tan":     mirrored(accurateTanh),
	"arcsin":  accurateAsin,
	"arcsinh": mirrored(accurateAsin),
	"arccos":  accurateAcos,
	"arccosh": func(z complex128) complex128 {
		w := accurateAcos(z)
		return complex(math.Abs(imag(w)), math.Copysign(real(w), imag(z)))
	},
	"arctanh": accurateAtanh,
	"arctan":  mirrored(accurateAtanh),
}

func mirrored(f func(complex128) complex128) func(complex128) complex128 {
	swap := func(z complex128) complex128 { return complex(imag(z), real(z)) }
	return func(z complex128) complex128 { return swap(f(swap(z))) }
}

func nearZero(series, elsewhere func(complex128) complex128) func(complex128) complex128 {
	return func(z complex128) complex128 {
		if cmplx.Abs(z) < 1e-8 {
			return series(z)
		}
		return elsewhere(z)
	}
}

func accurateLog(z complex128) complex128 {
	w := cmplx.Log(z)
	return complex(real(w), math.Copysign(imag(w), imag(z)))
}

func accurateTanh(z complex128) complex128 {
	if math.Abs(real(z)) > 100 {
		return complex(math.Copysign(1, real(z)), 0*imag(z))
	}
	return cmplx.Sinh(z) / cmplx.Cosh(z)
}

// roots returns the square roots of 1 - z and 1 + z, which keep the sign of a zero.
func roots(z complex128) (minus, plus complex128) {
	return cmplx.Sqrt(complex(1-real(z), -imag(z))), cmplx.Sqrt(complex(1+real(z), imag(z)))
}

func accurateAsin(z complex128) complex128 {
	minus, plus := roots(z)
	return complex(math.Atan2(real(z), real(minus*plus)), math.Asinh(imag(cmplx.Conj(minus)*plus)))
}

func accurateAcos(z complex128) complex128 {
	minus, plus := roots(z)
	return complex(2*math.Atan2(real(minus), real(plus)), math.Asinh(imag(cmplx.Conj(plus)*minus)))
}

var accurateAtanh = nearZero(func(z complex128) complex128 { return z }, func(z complex128) complex128 {
	near, far := math.Hypot(1-real(z), imag(z)), math.Hypot(1+real(z), imag(z))
	re := (math.Log(far) - math.Log(near)) / 2
	if near > far/2 && far > near/2 {
		re = math.Log1p(4*(real(z)/near)/near) / 4
	}
	turn := imag(accurateLog(complex(1+real(z), imag(z)))) + imag(accurateLog(complex(1-real(z), imag(z))))
	return complex(re, turn/2)
})
