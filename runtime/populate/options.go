package populate

import (
	"errors"
	"fmt"
	"math"
	"time"
)

// Option changes how a run works.
type Option func(*settings)

type settings struct {
	workers    int
	calls      int // that may still be made
	keepGoing  bool
	reserve    bool
	priority   *int
	lease      *time.Duration
	onProgress func(Report)
}

const (
	defaultLease  = time.Minute
	shortestLease = time.Second
)

// Workers works on n keys at once. The default is 1.
func Workers(n int) Option { return func(s *settings) { s.workers = n } }

// MaxCalls ends the run after the function has been called for n keys. Keys that are done or not free do not count.
func MaxCalls(n int) Option { return func(s *settings) { s.calls = n } }

// KeepGoing goes on to the other keys after one has failed. The run still returns the errors.
func KeepGoing() Option { return func(s *settings) { s.keepGoing = true } }

// OnProgress calls f with the counts so far, whenever they change. Its calls never overlap, and workers wait for them.
func OnProgress(f func(Report)) Option { return func(s *settings) { s.onProgress = f } }

// Reserve reserves each key in DataJoint's job table, so that no other worker that reserves computes it too.
// A key that fails is recorded there, and no worker takes it until "djgen jobs --retry".
func Reserve() Option { return func(s *settings) { s.reserve = true } }

// Priority gives new jobs the priority p, from 0 to 127, and takes only jobs whose priority is at most p. Lower numbers
// run first. Without it, new jobs get 5 and all are taken. It needs [Reserve], and a schema that is not for DataJoint 0.14.
func Priority(p int) Option { return func(s *settings) { s.priority = &p } }

// Lease sets how long after the last sign of life of this process other workers may take its keys.
// A run gives such signs however long a key takes. The default is a minute, and the least a second. It needs [Reserve].
func Lease(d time.Duration) Option { return func(s *settings) { s.lease = &d } }

func newSettings(options []Option) (settings, error) {
	s := settings{workers: 1, calls: math.MaxInt}
	for _, set := range options {
		if set != nil {
			set(&s)
		}
	}
	switch {
	case s.workers < 1:
		return s, fmt.Errorf("Workers(%d): there must be at least one", s.workers)
	case s.calls < 0:
		return s, fmt.Errorf("MaxCalls(%d): the limit cannot be negative", s.calls)
	case !s.reserve && (s.priority != nil || s.lease != nil):
		return s, errors.New("the options Priority and Lease need Reserve")
	case s.priority != nil && (*s.priority < 0 || *s.priority > math.MaxInt8):
		return s, fmt.Errorf("Priority(%d): it must be from 0 to %d", *s.priority, math.MaxInt8)
	case s.lease != nil && *s.lease < shortestLease:
		return s, fmt.Errorf("Lease(%s): it must be at least %s", *s.lease, shortestLease)
	case s.lease == nil:
		s.lease = new(defaultLease)
	}
	return s, nil
}
