package measure

import (
	"testing"
	"time"
)

func TestACrowdShowsTheSlowCallsInItsPercentile(t *testing.T) {
	const slow = 20 * time.Millisecond
	firstCallIsSlow := func(call int) (int, error) {
		if call < Clients {
			time.Sleep(slow)
		}
		return 1, nil
	}
	entrant := Of("slow", firstCallIsSlow, func(int) []string { return []string{"1"} })
	results, err := Crowd{Rounds: 1, Length: slow / 2, Entrants: []Entrant{entrant}}.Run()
	if err != nil {
		t.Fatal(err)
	}
	// Each client has time for one call.
	if got := results[0]; got.P99 < slow || got.PerSecond <= 0 || got.PerSecond > Clients/slow.Seconds() {
		t.Fatalf("got %+v", got)
	}
}
