package schemaparse

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/schema/definition"
)

func draft(fullName, text string) definition.Draft {
	schema, name, _ := strings.Cut(fullName, ".")
	return definition.Draft{Schema: schema, Name: name, Text: diag.Text{Value: text}}
}

func TestLinkLeavesOutFaultyDraftsAndTheirDescendants(t *testing.T) {
	errUnmapped := errors.New("unmapped")
	drafts := []definition.Draft{
		draft("a.Child", "-> alias.Root"),
		draft("b.Root", "id : int8"),
		draft("a.Child.Piece", "-> master\nn : int8"),
		draft("a.Lost", "-> elsewhere.Thing"),
		draft("a.Lost.Piece", "n : int8"),
		draft("a.Below", "-> Lost.Piece"),
		draft("a.BadSecondary", "id : int8\n---\nx : nit"),
		draft("a.Under", "-> BadSecondary"),
		draft("b.Root", "other : int8"),
		draft("a.Gone.Piece", "n : int8"),
		draft("bad name.T", "id : int8"),
		draft("a.Egg", "-> Hen"),
		draft("a.Hen", "-> Egg"),
		draft("a.Whole", "-> Whole.Piece"),
		draft("a.Whole.Piece", "n : int8"),
	}
	p, failures, _ := Link(drafts, func(i int, reference string) (string, error) {
		if drafts[i].Name == "Lost" {
			return "", errUnmapped
		}
		return strings.Replace(reference, "alias.", "b.", 1), nil
	})
	if got, want := fullNames(p), "a.Child a.Child.Piece b.Root"; got != want {
		t.Errorf("kept %s, want %s", got, want)
	}
	var got []string
	for _, f := range failures {
		got = append(got, fmt.Sprintf("%s by %s, %d", drafts[f.Draft].Name, drafts[f.Cause].Name, len(f.Errors)))
	}
	want := []string{
		"Lost by Lost, 1", "Lost.Piece by Lost, 0", "Below by Lost, 0", "BadSecondary by BadSecondary, 1", "Under by BadSecondary, 0",
		"Root by Root, 1", "Gone.Piece by Gone.Piece, 1", "T by T, 1", "Egg by Hen, 0", "Hen by Hen, 1", "Whole by Whole, 1", "Whole.Piece by Whole, 0",
	}
	if !slices.Equal(got, want) {
		t.Fatalf("got  %q\nwant %q", got, want)
	}
	if !errors.Is(failures[0].Errors[0], errUnmapped) {
		t.Errorf("%v does not wrap the parent function's error", failures[0].Errors[0])
	}
}

func TestTooManyTablesAreRefused(t *testing.T) {
	var drafts []definition.Draft
	for i := range maxTables + 1 {
		drafts = append(drafts, draft(fmt.Sprint("s.T", i), fmt.Sprint("-> T", i+1)))
	}
	if _, failures, faults := Link(drafts, nil); len(failures) != len(drafts) || faults.Error() != "the pipeline has more than 50000 tables" {
		t.Errorf("got %d failures, and %.100s", len(failures), faults)
	}
}
