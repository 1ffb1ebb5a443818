// Package measure owns how the benchmarks time their work, and how they print it.
package measure

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"time"
)

// Entrant is one way to do the work of a race.
type Entrant struct {
	Name string
	// Baseline puts it among those of which the fastest is 1 in the ratios.
	Baseline bool
	// Repeats, if set, multiplies the calls in each of its rounds.
	Repeats int
	// Before, if set, runs untimed ahead of each round.
	Before func() error
	// Run does the work once. The number of the call varies the input.
	Run func(call int) error
	// Answer does the work of a call, and gives its result in a form that all entrants share.
	Answer func(call int) ([]string, error)
}

// Of makes an entrant of a function, and of another that shows its result.
func Of[T any](name string, work func(call int) (T, error), show func(T) []string) Entrant {
	return Entrant{
		Name: name,
		Run: func(call int) error {
			_, err := work(call)
			return err
		},
		Answer: func(call int) ([]string, error) {
			result, err := work(call)
			if err != nil {
				return nil, err
			}
			return show(result), nil
		},
	}
}

// AsBaseline returns the entrant with Baseline set.
func (e Entrant) AsBaseline() Entrant {
	e.Baseline = true
	return e
}

// Race is some work, and the ways to do it.
type Race struct {
	Title         string
	Rounds, Calls int // rounds at most, and calls in each
	Entrants      []Entrant
	// Unlike says that the entrants do different work, so their answers differ.
	Unlike bool
}

// Result is the medians of an entrant's rounds, for one call.
type Result struct {
	Name          string
	Time          time.Duration
	Allocs, Bytes float64
	// Ratio is the median of the ratios to the fastest baseline in the same round.
	Ratio  float64
	Rounds int
}

// A slow race ends early, but not before it has a median.
const (
	patience     = 8 * time.Second
	fewestRounds = 3
)

type sample struct{ seconds, allocs, bytes float64 }

// Run checks that the entrants agree, and times them in turn, with another going first in each round.
func (r Race) Run() ([]Result, error) {
	if err := r.check(); err != nil {
		return nil, fmt.Errorf("%s: %w", r.Title, err)
	}
	samples := make([][]sample, len(r.Entrants))
	start := time.Now()
	for round := 0; round < r.Rounds && (round < fewestRounds || time.Since(start) < patience); round++ {
		for turn := range r.Entrants {
			i := (round + turn) % len(r.Entrants)
			if round > 0 && r.hopeless(samples, i) {
				continue
			}
			s, err := r.Entrants[i].round(round*r.Calls, r.Calls)
			if err != nil {
				return nil, fmt.Errorf("%s: %s: %w", r.Title, r.Entrants[i].Name, err)
			}
			samples[i] = append(samples[i], s)
		}
	}
	return r.results(samples), nil
}

// check also warms the caches of client and server.
func (r Race) check() error {
	var want []string
	for i, e := range r.Entrants {
		if err := e.prepare(); err != nil {
			return err
		}
		got, err := e.Answer(0)
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", e.Name, err)
		case len(got) == 0:
			return fmt.Errorf("%s gives nothing to compare", e.Name)
		case i == 0 || r.Unlike:
			want = got
		case !slices.Equal(got, want):
			return fmt.Errorf("%s and %s disagree: %s", r.Entrants[0].Name, e.Name, difference(want, got))
		}
	}
	return nil
}

func difference(a, b []string) string {
	for i := range min(len(a), len(b)) {
		if a[i] != b[i] {
			return fmt.Sprintf("%q and %q", a[i], b[i])
		}
	}
	return fmt.Sprintf("%d rows and %d", len(a), len(b))
}

// hopeless spares the time of a slow baseline that will not be the fastest.
func (r Race) hopeless(samples [][]sample, i int) bool {
	const slow, behind = 0.3, 2 // seconds, and a ratio
	least := slices.MinFunc(samples[i], func(a, b sample) int { return cmp.Compare(a.seconds, b.seconds) }).seconds
	return r.Entrants[i].Baseline && least > slow && least > behind*medianSeconds(samples[r.fastestBaseline(samples)])
}

func (r Race) fastestBaseline(samples [][]sample) int {
	best := slices.IndexFunc(r.Entrants, func(e Entrant) bool { return e.Baseline })
	for i, e := range r.Entrants {
		if e.Baseline && medianSeconds(samples[i]) < medianSeconds(samples[best]) {
			best = i
		}
	}
	return max(best, 0)
}

func (e Entrant) prepare() error {
	if e.Before == nil {
		return nil
	}
	return e.Before()
}

func (e Entrant) round(first, calls int) (sample, error) {
	if err := e.prepare(); err != nil {
		return sample{}, err
	}
	calls *= max(e.Repeats, 1)
	runtime.GC() // nobody pays for another's garbage
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	start := time.Now()
	for i := range calls {
		if err := e.Run(first + i); err != nil {
			return sample{}, err
		}
	}
	elapsed := time.Since(start)
	runtime.ReadMemStats(&after)
	n := float64(calls)
	return sample{elapsed.Seconds() / n, float64(after.Mallocs-before.Mallocs) / n, float64(after.TotalAlloc-before.TotalAlloc) / n}, nil
}

func (r Race) results(samples [][]sample) []Result {
	base := samples[r.fastestBaseline(samples)]
	results := make([]Result, len(samples))
	for i, own := range samples {
		ratios := make([]float64, min(len(own), len(base)))
		for round := range ratios {
			ratios[round] = own[round].seconds / base[round].seconds
		}
		results[i] = Result{
			Name:   r.Entrants[i].Name,
			Time:   time.Duration(medianSeconds(own) * float64(time.Second)),
			Allocs: Median(own, func(s sample) float64 { return s.allocs }),
			Bytes:  Median(own, func(s sample) float64 { return s.bytes }),
			Ratio:  Median(ratios, func(ratio float64) float64 { return ratio }),
			Rounds: len(own),
		}
	}
	return results
}

func medianSeconds(samples []sample) float64 {
	return Median(samples, func(s sample) float64 { return s.seconds })
}

// Median returns the middle of one figure of each item, or the higher of two in the middle.
func Median[T any, F cmp.Ordered](items []T, figure func(T) F) F {
	figures := make([]F, len(items))
	for i, item := range items {
		figures[i] = figure(item)
	}
	slices.Sort(figures)
	return figures[len(figures)/2]
}
