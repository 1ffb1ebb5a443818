package main

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/djgen/djgen/example/gen/behavior"
	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/runtime/dj"
)

var (
	subject = colony.Subject
	implant = colony.Implant
	session = behavior.Session
	reward  = behavior.SessionReward
	trial   = behavior.Trial
)

type service struct{ db *dj.DB }

func routes(db *dj.DB) http.Handler {
	s, mux := service{db}, http.NewServeMux()
	mux.Handle("GET /sessions", endpoint(http.StatusOK, s.listSessions))
	mux.Handle("GET /subjects/{subject}", endpoint(http.StatusOK, s.getSubject))
	mux.Handle("PATCH /subjects/{subject}", endpoint(http.StatusOK, s.patchSubject))
	mux.Handle("POST /subjects/{subject}/sessions", endpoint(http.StatusCreated, s.startSession))
	mux.Handle("POST /subjects/{subject}/sessions/{session}/rewards", endpoint(http.StatusOK, s.giveReward))
	return mux
}

type listedSession struct {
	Subject colony.SubjectID      `json:"subject_id"`
	Session behavior.SessionID    `json:"session_id"`
	Started time.Time             `json:"started"`
	Species colony.SubjectSpecies `json:"species"`
	Room    dj.Null[string]       `json:"room"`
}

// listSessions gives a page of sessions, the newest first, with attributes of their parents.
func (s service) listSessions(ctx context.Context, r *http.Request) (page dj.Paged[listedSession], err error) {
	const largestPage = 100
	size, err := number[int32]("size", cmp.Or(r.FormValue("size"), "20"))
	if err != nil {
		return page, err
	}
	species := dj.Via(session.To.Subject, subject.Species)
	sessions := session.OrderBy(dj.Desc(session.Started))
	if wanted := r.FormValue("species"); wanted != "" {
		sessions = sessions.Where(dj.Eq(species, colony.SubjectSpecies(wanted)))
	}
	if wanted := r.FormValue("operator"); wanted != "" {
		sessions = sessions.Where(dj.Eq(session.Operator, colony.PersonValue(wanted)))
	}
	var row listedSession
	list := dj.Project(sessions, &row,
		dj.Into(&row.Subject, session.SubjectID),
		dj.Into(&row.Session, session.SessionID),
		dj.Into(&row.Started, session.Started),
		dj.Into(&row.Species, species),
		dj.Into(&row.Room, dj.NullVia(session.To.Rig, behavior.Rig.Room)))
	return dj.Page(ctx, s.db, list, min(int(size), largestPage), r.FormValue("cursor"))
}

type subjectDetail struct {
	colony.SubjectRow
	Implants []colony.ImplantRow `json:"implants"`
	Sessions []sessionDetail     `json:"sessions"`
}

type sessionDetail struct {
	behavior.SessionRow
	Rewards      []behavior.SessionRewardRow `json:"rewards"`
	LatestTrials []behavior.TrialRow         `json:"latest_trials"`
}

// getSubject gives a subject with its sessions, and the last three trials of each.
func (s service) getSubject(ctx context.Context, r *http.Request) (subjectDetail, error) {
	key, err := subjectKey(r)
	if err != nil {
		return subjectDetail{}, err
	}
	latest := dj.TopPer(trial, 3, dj.Per(trial.To.Session), dj.Desc(trial.TrialID))
	var visit sessionDetail
	sessions := dj.Nest(session.OrderBy(dj.Desc(session.Started)), &visit, &visit.SessionRow,
		dj.Children(&visit.Rewards, reward.To.Session, reward),
		dj.Children(&visit.LatestTrials, trial.To.Session, latest))
	var animal subjectDetail
	subjects := dj.Nest(subject, &animal, &animal.SubjectRow,
		dj.Children(&animal.Implants, implant.To.Subject, implant),
		dj.NestedChildren(&animal.Sessions, session.To.Subject, sessions))
	return dj.Get(ctx, s.db, subjects, key)
}

type subjectPatch struct {
	Species dj.Maybe[colony.SubjectSpecies] `json:"species"`
	Weight  dj.Maybe[dj.Null[dj.Decimal]]   `json:"weight"`
	Notes   dj.Maybe[string]                `json:"notes"`
}

// patchSubject changes the attributes that the request has. A weight of null clears it.
func (s service) patchSubject(ctx context.Context, r *http.Request) (row colony.SubjectRow, err error) {
	key, badKey := subjectKey(r)
	patch, badBody := decode[subjectPatch](r)
	if err := cmp.Or(badKey, badBody); err != nil {
		return row, err
	}
	err = dj.Transaction(ctx, s.db, func(tx *dj.DB) error {
		err := dj.Update(ctx, tx, subject, key,
			dj.SetIfGiven(subject.Secondary.Species, patch.Species),
			dj.SetIfGiven(subject.Secondary.Weight, patch.Weight),
			dj.SetIfGiven(subject.Secondary.Notes, patch.Notes))
		if err != nil {
			return err
		}
		row, err = dj.Get(ctx, tx, subject, key)
		return err
	}, dj.Retry(3))
	return row, err
}

type newSession struct {
	Operator colony.PersonValue         `json:"operator"`
	Rig      dj.Null[behavior.RigValue] `json:"rig"`
}

// startSession gives a subject's session the next number. The lock on the subject makes rivals count in turn.
func (s service) startSession(ctx context.Context, r *http.Request) (row behavior.SessionRow, err error) {
	key, badKey := subjectKey(r)
	body, badBody := decode[newSession](r)
	if err := cmp.Or(badKey, badBody); err != nil {
		return row, err
	}
	latest := session.Where(dj.RefersTo(session.To.Subject, key)).OrderBy(dj.Desc(session.SessionID)).Limit(1, 0)
	err = dj.Transaction(ctx, s.db, func(tx *dj.DB) error {
		_, err := dj.Get(ctx, tx, dj.ForUpdate(subject), key)
		if err != nil {
			return err
		}
		last, err := dj.One(ctx, tx, latest)
		if err != nil && !errors.Is(err, dj.ErrNotFound) {
			return err
		}
		row = behavior.SessionRow{
			SubjectID: key.SubjectID, SessionID: last.SessionID + 1,
			Started: time.Now().UTC().Truncate(time.Microsecond), Operator: body.Operator, Rig: body.Rig,
		}
		return dj.Insert(ctx, tx, session, []behavior.SessionRow{row})
	}, dj.Retry(3))
	return row, err
}

type dose struct {
	Reward behavior.SessionRewardValue `json:"reward"`
	Volume dj.Decimal                  `json:"volume"`
}

// giveReward adds to the volume that a session has had. It locks the session, since the first dose has no row to lock.
func (s service) giveReward(ctx context.Context, r *http.Request) (row behavior.SessionRewardRow, err error) {
	key, badKey := sessionKey(r)
	body, badBody := decode[dose](r)
	if err := cmp.Or(badKey, badBody); err != nil {
		return row, err
	}
	err = dj.Transaction(ctx, s.db, func(tx *dj.DB) error {
		_, err := dj.Get(ctx, tx, dj.ForUpdate(session), key)
		if err != nil {
			return err
		}
		row = behavior.SessionRewardRow{SubjectID: key.SubjectID, SessionID: key.SessionID, Reward: body.Reward, Volume: body.Volume}
		before, err := dj.Get(ctx, tx, reward, row.Key())
		if err != nil && !errors.Is(err, dj.ErrNotFound) {
			return err
		}
		row.Volume = row.Volume.Add(before.Volume)
		return dj.Insert(ctx, tx, reward, []behavior.SessionRewardRow{row}, dj.UpdateOnDuplicate(reward.Secondary.Volume))
	}, dj.Retry(3))
	return row, err
}

func subjectKey(r *http.Request) (colony.SubjectKey, error) {
	id, err := number[colony.SubjectID]("subject", r.PathValue("subject"))
	return colony.SubjectKey{SubjectID: id}, err
}

func sessionKey(r *http.Request) (behavior.SessionKey, error) {
	animal, badSubject := subjectKey(r)
	id, badSession := number[behavior.SessionID]("session", r.PathValue("session"))
	return behavior.SessionKey{SubjectID: animal.SubjectID, SessionID: id}, cmp.Or(badSubject, badSession)
}
