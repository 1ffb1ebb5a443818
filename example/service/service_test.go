package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/runtime/dj"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

type client struct {
	*testing.T
	handler http.Handler
}

func eachEngine(t *testing.T, f func(c client)) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db, err := open(t.Context(), e.URL, e.Prefix)
		labtest.Must(t, err)
		defer db.Close()
		f(client{t, routes(db)})
	})
}

// call sends a request such as "GET /subjects/1", and returns the answer, which must have the status.
func (c client) call(request, body string, status int) string {
	c.Helper()
	method, target, _ := strings.Cut(request, " ")
	w := httptest.NewRecorder()
	c.handler.ServeHTTP(w, httptest.NewRequestWithContext(c.Context(), method, target, strings.NewReader(body)))
	if w.Code != status {
		c.Errorf("%s %s: the status is %d, want %d: %s", request, body, w.Code, status, w.Body)
	}
	return strings.TrimSpace(w.Body.String())
}

func get[T any](c client, target string) (answer T) {
	c.Helper()
	labtest.Must(c, json.Unmarshal([]byte(c.call("GET "+target, "", http.StatusOK)), &answer))
	return answer
}

func TestTheListIsFilteredAndPaged(t *testing.T) {
	eachEngine(t, func(c client) {
		const list = "/sessions?species=mouse&size=2&cursor="
		show := func(page dj.Paged[listedSession]) (text string) {
			for _, row := range page.Rows {
				text += fmt.Sprintf("%d/%d %s %s;", row.Subject, row.Session, row.Species, row.Room)
			}
			return text
		}
		first := get[dj.Paged[listedSession]](c, list)
		second := get[dj.Paged[listedSession]](c, list+first.Next)
		again := get[dj.Paged[listedSession]](c, list+second.Previous)
		got := []string{show(first), first.Previous, show(second), second.Next, show(again)}
		want := []string{"2/1 mouse NULL;1/2 mouse B101;", "", "1/1 mouse B101;", "", "2/1 mouse NULL;1/2 mouse B101;"}
		if !slices.Equal(got, want) {
			c.Errorf("got %q, want %q", got, want)
		}
	})
}

func TestASubjectHasItsSessionsAndTheirLatestTrials(t *testing.T) {
	eachEngine(t, func(c client) {
		animal := get[subjectDetail](c, "/subjects/1")
		got := fmt.Sprint(animal.Weight, " ", animal.Implants)
		for _, visit := range animal.Sessions {
			got += fmt.Sprint(" session ", visit.SessionID, " ", visit.Rewards)
			for _, last := range visit.LatestTrials {
				got += fmt.Sprint(" ", last.Key())
			}
		}
		const want = "23.25 [{1 V1 64}] session 2 [{1 2 water 0.85}] {1 2 2} {1 2 1} session 1 [] {1 1 2} {1 1 1}"
		if got != want {
			c.Errorf("got  %s\nwant %s", got, want)
		}
	})
}

func TestAPatchChangesOnlyWhatItHas(t *testing.T) {
	eachEngine(t, func(c client) {
		for _, step := range [][2]string{
			{`{}`, `"weight":23.25,"notes":""}`},
			{`{"notes": "calm"}`, `"weight":23.25,"notes":"calm"}`},
			{`{"weight": null}`, `"weight":null,"notes":"calm"}`},
			{`{"weight": 24.5, "notes": ""}`, `"weight":24.5,"notes":""}`},
		} {
			if got := c.call("PATCH /subjects/1", step[0], http.StatusOK); !strings.HasSuffix(got, step[1]) {
				c.Errorf("%s gives %s, want it to end in %s", step[0], got, step[1])
			}
		}
	})
}

func TestCountersLoseNothingUnderContention(t *testing.T) {
	eachEngine(t, func(c client) {
		const rivals = 40
		var all sync.WaitGroup
		for range rivals {
			all.Go(func() {
				c.call("POST /subjects/3/sessions", `{"operator": "day"}`, http.StatusCreated)
				c.call("POST /subjects/2/sessions/1/rewards", `{"reward": "water", "volume": 0.07}`, http.StatusOK)
			})
		}
		all.Wait()
		if n := len(get[subjectDetail](c, "/subjects/3").Sessions); n != 1+rivals {
			c.Errorf("there are %d sessions, want %d", n, 1+rivals)
		}
		if got := get[subjectDetail](c, "/subjects/2").Sessions[0].Rewards[0].Volume; got != dj.MustDecimal("2.8") {
			c.Errorf("the volume is %s, want 2.8", got)
		}
	})
}

func TestBadRequestsGetTheirStatus(t *testing.T) {
	eachEngine(t, func(c client) {
		for _, bad := range []struct {
			request, body string
			status        int
		}{
			{"GET /subjects/9", "", http.StatusNotFound},
			{"GET /subjects/99999999999", "", http.StatusBadRequest},
			{"GET /sessions?cursor=abc", "", http.StatusUnprocessableEntity},
			{"GET /sessions?size=0", "", http.StatusUnprocessableEntity},
			{"GET /sessions?species=hamster", "", http.StatusUnprocessableEntity},
			{"PATCH /subjects/9", `{}`, http.StatusNotFound},
			{"PATCH /subjects/1", `{"notes": null}`, http.StatusBadRequest},
			{"PATCH /subjects/1", `{"wieght": 1}`, http.StatusBadRequest},
			{"PATCH /subjects/1", `{"weight": 1.234}`, http.StatusUnprocessableEntity},
			{"POST /subjects/1/sessions", `{"operator": "nobody"}`, http.StatusUnprocessableEntity},
			{"POST /subjects/1/sessions/2/rewards", `{"reward": "water", "volume": 99.99}`, http.StatusUnprocessableEntity},
		} {
			c.call(bad.request, bad.body, bad.status)
		}
	})
}

func TestAClientCanTellWhetherToTryAgain(t *testing.T) {
	for err, want := range map[error]int{
		dj.ErrRetryable: http.StatusServiceUnavailable, dj.ErrOutcomeUnknown: http.StatusBadGateway,
		dj.ErrDuplicate: http.StatusConflict, dj.ErrInvalidQuery: http.StatusInternalServerError,
	} {
		status, message := failure(errors.Join(err, errors.New("a secret")))
		if status != want || strings.Contains(message, "secret") {
			t.Errorf("%v gives %d %q, want %d and nothing of the driver's", err, status, message, want)
		}
	}
}
