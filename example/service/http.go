package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"strconv"

	"github.com/djgen/djgen/runtime/dj"
)

var errBadRequest = errors.New("bad request")

// statuses maps errors to what a client should do. Any other error, such as dj.ErrInvalidQuery, is a fault of the service.
var statuses = []struct {
	err    error
	status int
}{
	{errBadRequest, http.StatusBadRequest},
	{dj.ErrNotFound, http.StatusNotFound},
	{dj.ErrInvalidValue, http.StatusUnprocessableEntity},
	{dj.ErrMissingParent, http.StatusUnprocessableEntity},
	{dj.ErrDuplicate, http.StatusConflict},
	{dj.ErrHasDependents, http.StatusConflict},
	{dj.ErrHasMaster, http.StatusConflict},
	// Nothing was stored, so the client may send the request again.
	{dj.ErrRetryable, http.StatusServiceUnavailable},
	{context.DeadlineExceeded, http.StatusServiceUnavailable},
	// The write may have been stored, so the client must look before it tries again.
	{dj.ErrOutcomeUnknown, http.StatusBadGateway},
}

// failure returns the status of an error, and what the client may know of it. A driver's message can quote other rows.
func failure(err error) (status int, message string) {
	for _, s := range statuses {
		switch {
		case !errors.Is(err, s.err):
		case s.status == http.StatusBadRequest || errors.Is(err, dj.ErrInvalidValue):
			return s.status, err.Error()
		default:
			return s.status, s.err.Error()
		}
	}
	return http.StatusInternalServerError, "internal error"
}

// endpoint makes a handler that answers with the JSON of a function's result, or of its error.
func endpoint[T any](success int, f func(ctx context.Context, r *http.Request) (T, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		const longestBody = 1 << 20
		r.Body = http.MaxBytesReader(w, r.Body, longestBody)
		ctx, cancel := context.WithTimeout(r.Context(), requestTime)
		defer cancel()

		result, err := f(ctx, r)
		if err == nil {
			answer(w, success, result)
			return
		}
		status, message := failure(err)
		if status >= http.StatusInternalServerError {
			slog.ErrorContext(ctx, "the request failed", "route", r.Pattern, "error", err)
		}
		answer(w, status, map[string]string{"error": message})
	}
}

func answer[T any](w http.ResponseWriter, status int, body T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	err := json.NewEncoder(w).Encode(body)
	if err != nil {
		slog.Warn("the answer was cut short", "error", err)
	}
}

func decode[T any](r *http.Request) (body T, err error) {
	decoder := json.NewDecoder(r.Body)
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&body)
	if err != nil {
		return body, fmt.Errorf("%w: %w", errBadRequest, err)
	}
	return body, nil
}

// number reads an integer that its Go type holds.
func number[N dj.Integer](name, text string) (N, error) {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil || int64(N(n)) != n {
		return 0, fmt.Errorf("%w: %q is no valid %s", errBadRequest, text, name)
	}
	return N(n), nil
}
