package measure

import (
	"strings"
	"testing"
)

func TestARaceNeedsEqualAnswers(t *testing.T) {
	giving := func(name string, rows ...string) Entrant {
		return Of(name, func(int) ([]string, error) { return rows, nil }, func(rows []string) []string { return rows })
	}
	for _, c := range []struct {
		rival Entrant
		want  string
	}{
		{giving("same", "1", "2"), ""},
		{giving("other", "1", "3"), `disagree: "2" and "3"`},
		{giving("short", "1"), "disagree: 2 rows and 1"},
		{giving("empty"), "gives nothing"},
	} {
		_, err := Race{Rounds: 1, Calls: 1, Entrants: []Entrant{giving("first", "1", "2"), c.rival}}.Run()
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.rival.Name, err, c.want)
		}
	}
}

func TestRatiosAreToTheFastestBaselineInTheSameRound(t *testing.T) {
	rounds := func(seconds ...float64) (samples []sample) {
		for _, s := range seconds {
			samples = append(samples, sample{seconds: s})
		}
		return samples
	}
	race := Race{Entrants: []Entrant{{Baseline: true}, {Baseline: true}, {}}}
	results := race.results([][]sample{rounds(4, 8, 12), rounds(2, 4, 6), rounds(1, 2, 60)})
	for i, want := range []float64{2, 1, 0.5} {
		if results[i].Ratio != want {
			t.Errorf("entrant %d has the ratio %v, want %v", i, results[i].Ratio, want)
		}
	}
}
