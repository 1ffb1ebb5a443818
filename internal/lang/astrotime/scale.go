package astrotime

import (
	"math"
	"math/big"
	"slices"
	"time"

	"github.com/djgen/djgen/internal/base/static"
)

// scales convert a time on each scale to UTC.
var scales = static.Lazy[map[string]func(*big.Rat) *big.Rat]{Make: func() map[string]func(*big.Rat) *big.Rat {
	return map[string]func(*big.Rat) *big.Rat{
		"utc": func(t *big.Rat) *big.Rat { return t },
		"tai": fromTAI,
		"tt":  fromTT,
		"tcg": func(t *big.Rat) *big.Rat { return fromTT(slowed(t, "6.969290134e-10")) },
		"tdb": fromTDB,
		"tcb": func(t *big.Rat) *big.Rat { return fromTDB(sum(slowed(t, "1.550519768e-8"), exactly("-6.55e-5"))) },
	}
}}

const ttAheadOfTAI = "32.184"

func fromTT(t *big.Rat) *big.Rat { return fromTAI(difference(t, exactly(ttAheadOfTAI))) }

// slowed takes off what a coordinate time has gained at its defined rate since 1977 began in TAI.
func slowed(t *big.Rat, rate string) *big.Rat {
	origin := sum(midnight(1977, time.January, 1), exactly(ttAheadOfTAI))
	return difference(t, product(difference(t, origin), exactly(rate)))
}

// fromTDB uses the series of USNO Circular 179, equation 2.6, for TDB - TT at the centre of the Earth.
func fromTDB(t *big.Rat) *big.Rat {
	centuries, _ := quotient(difference(t, fromJulianYear(whole(2000))), whole(36525*day)).Float64()
	ahead := 0.0
	for _, term := range []struct{ seconds, frequency, phase float64 }{
		{1657e-6, 628.3076, 6.2401},
		{22e-6, 575.3385, 4.2970},
		{14e-6, 1256.6152, 6.1969},
		{5e-6, 606.9777, 4.0212},
		{5e-6, 52.9691, 0.4444},
		{2e-6, 21.3299, 5.5431},
		{10e-6 * centuries, 628.3076, 4.2490},
	} {
		ahead += term.seconds * math.Sin(term.frequency*centuries+term.phase)
	}
	return fromTT(difference(t, new(big.Rat).SetFloat64(ahead)))
}

// era is a span of UTC from the first of a month, in which TAI - UTC is offset + drift * (MJD - origin) seconds.
type era struct {
	year          int
	month         time.Month
	offset, drift string
	origin        int64
}

// driftingEras are those before 1972, when the second of UTC was not that of TAI.
var driftingEras = []era{
	{1960, 1, "1.417818", "0.001296", 37300},
	{1961, 1, "1.422818", "0.001296", 37300},
	{1961, 8, "1.372818", "0.001296", 37300},
	{1962, 1, "1.845858", "0.0011232", 37665},
	{1963, 11, "1.945858", "0.0011232", 37665},
	{1964, 1, "3.240130", "0.001296", 38761},
	{1964, 4, "3.340130", "0.001296", 38761},
	{1964, 9, "3.440130", "0.001296", 38761},
	{1965, 1, "3.540130", "0.001296", 38761},
	{1965, 3, "3.640130", "0.001296", 38761},
	{1965, 7, "3.740130", "0.001296", 38761},
	{1965, 9, "3.840130", "0.001296", 38761},
	{1966, 1, "4.313170", "0.002592", 39126},
	{1968, 2, "4.213170", "0.002592", 39126},
}

// leapMonths each began after a leap second, and are written as 100 * year + month.
// When the IERS announces another, it goes at the end.
var leapMonths = []int{
	1972_07, 1973_01, 1974_01, 1975_01, 1976_01, 1977_01, 1978_01, 1979_01, 1980_01,
	1981_07, 1982_07, 1983_07, 1985_07, 1988_01, 1990_01, 1991_01, 1992_07, 1993_07,
	1994_07, 1996_01, 1997_07, 1999_01, 2006_01, 2009_01, 2012_07, 2015_07, 2017_01,
}

func eras() []era {
	const offsetIn1972 = 10
	all := slices.Clone(driftingEras)
	for i, month := range append([]int{1972_01}, leapMonths...) {
		all = append(all, era{month / 100, time.Month(month % 100), whole(int64(offsetIn1972 + i)).String(), "0", 0})
	}
	return all
}

func endsInLeapSecond(date int64) bool {
	year, month, first := time.Unix(date+day, 0).UTC().Date()
	return first == 1 && slices.Contains(leapMonths, 100*year+int(month))
}

// fromTAI takes UTC to be TAI before 1960, when there was none, as astropy does.
func fromTAI(t *big.Rat) *big.Rat {
	end := midnight(10001, time.January, 1)
	for _, e := range slices.Backward(eras()) {
		rate, origin := quotient(exactly(e.drift), whole(day)), fromMJD(whole(e.origin))
		utc := sum(origin, quotient(difference(difference(t, exactly(e.offset)), origin), sum(whole(1), rate)))
		start := midnight(e.year, e.month, 1)
		if utc.Cmp(start) >= 0 {
			return before(end, utc, true)
		}
		end = start
	}
	return before(end, t, true)
}
