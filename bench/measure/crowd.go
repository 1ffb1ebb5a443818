package measure

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"
)

// Clients is the number of goroutines in a Crowd.
const Clients = 32

// Crowd is a race in which many clients use an entrant at once, each making a call as soon as its last has ended.
type Crowd struct {
	Title    string
	Rounds   int
	Length   time.Duration // of a round
	Entrants []Entrant
}

// Throughput is the medians of an entrant's rounds in a Crowd.
type Throughput struct {
	Name        string
	PerSecond   float64
	Median, P99 time.Duration // of a call
}

// Run checks that the entrants agree, and times them in turn, with another going first in each round.
func (c Crowd) Run() ([]Throughput, error) {
	err := Race{Entrants: c.Entrants}.check()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", c.Title, err)
	}
	samples := make([][]Throughput, len(c.Entrants))
	for round := range 1 + c.Rounds {
		for turn := range c.Entrants {
			i := (round + turn) % len(c.Entrants)
			sample, err := c.round(c.Entrants[i])
			if err != nil {
				return nil, fmt.Errorf("%s: %s: %w", c.Title, c.Entrants[i].Name, err)
			}
			samples[i] = append(samples[i], sample)
		}
	}
	results := make([]Throughput, len(samples))
	for i, own := range samples {
		own = own[1:] // the first round opened the connections
		results[i] = Throughput{
			Name:      c.Entrants[i].Name,
			PerSecond: Median(own, func(t Throughput) float64 { return t.PerSecond }),
			Median:    Median(own, func(t Throughput) time.Duration { return t.Median }),
			P99:       Median(own, func(t Throughput) time.Duration { return t.P99 }),
		}
	}
	return results, nil
}

func (c Crowd) round(e Entrant) (Throughput, error) {
	runtime.GC()
	times, faults := make([][]time.Duration, Clients), make([]error, Clients)
	var clients sync.WaitGroup
	start := time.Now()
	for i := range Clients {
		clients.Go(func() { times[i], faults[i] = callUntil(e, i, start.Add(c.Length)) })
	}
	clients.Wait()
	elapsed := time.Since(start)
	all := slices.Concat(times...)
	slices.Sort(all)
	return Throughput{PerSecond: float64(len(all)) / elapsed.Seconds(), Median: all[len(all)/2], P99: all[len(all)*99/100]}, errors.Join(faults...)
}

// callUntil returns the time of each of a client's calls, of which there is at least one.
func callUntil(e Entrant, client int, end time.Time) (times []time.Duration, err error) {
	for call := client; ; call += Clients {
		start := time.Now()
		err = e.Run(call)
		now := time.Now()
		times = append(times, now.Sub(start))
		if err != nil || now.After(end) {
			return times, err
		}
	}
}

// Report runs the race, and prints a Markdown table.
func (c Crowd) Report() error {
	results, err := c.Run()
	if err != nil {
		return err
	}
	Table(fmt.Sprintf("%s, %d clients", c.Title, Clients), "Calls a second", "Median", "99th percentile", "Rounds")
	for _, r := range results {
		Row(r.Name, fmt.Sprintf("%.0f", r.PerSecond), Time(r.Median), Time(r.P99), fmt.Sprint(c.Rounds))
	}
	return nil
}
