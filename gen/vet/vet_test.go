package vet_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/tools/go/analysis/analysistest"

	"github.com/djgen/djgen/gen/vet"
)

// pointsAt is a comment that gives the text at which the report on its line must point.
var pointsAt = regexp.MustCompile(`/\* at «(.*)» \*/`)

func TestReportsWhatTheCommentsWantAndNothingElse(t *testing.T) {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	placed := 0
	for _, result := range analysistest.Run(t, root, vet.Analyzer, "./gen/vet/testdata/queries", "./gen/vet/testdata/library",
		"./gen/vet/testdata/program", "./gen/vet/testdata/registering") {
		for _, d := range result.Action.Diagnostics {
			at := result.Action.Package.Fset.Position(d.Pos)
			source, err := os.ReadFile(at.Filename)
			if err != nil {
				t.Fatal(err)
			}
			rest, _, _ := strings.Cut(string(source[at.Offset:]), "\n")
			if want := pointsAt.FindStringSubmatch(rest); want != nil {
				if placed++; !strings.HasPrefix(rest, want[1]) {
					t.Errorf("%s: the report points at %.20q, want %q", at, rest, want[1])
				}
			}
		}
	}
	if placed == 0 {
		t.Error("no position was checked")
	}
}

func TestWarnsOfLikelyMistakesWhenStrict(t *testing.T) {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	strict := vet.Analyzer.Flags.Lookup("strict").Value
	if err := strict.Set("true"); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = strict.Set("false") })
	analysistest.Run(t, root, vet.Analyzer, "./gen/vet/testdata/likely")
}
