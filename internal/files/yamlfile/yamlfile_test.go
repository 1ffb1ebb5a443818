package yamlfile

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/djgen/djgen/internal/base/diag"
)

func lastText(t *testing.T, source string) diag.Text {
	t.Helper()
	f := Parse("f", source)
	if f.Faults != nil {
		t.Fatalf("%q: %v", source, f.Faults)
	}
	entries := f.Documents[len(f.Documents)-1].Entries("the file")
	text, ok := entries[len(entries)-1].Value.Text("the value")
	if !ok {
		t.Fatalf("%q: %v", source, f.Faults)
	}
	return text
}

func TestOffsetsAreFoundInEveryStyleOfScalar(t *testing.T) {
	for name, source := range map[string]string{
		"plain":                  "k: é a X",
		"plain over lines":       "k: a\n  b\n\n   c X",
		"single quotes":          "k: 'it''s \\ ''\n\n  X'",
		"double quotes":          `k: "\"\\\n\t\x41\x20\u00e9\U0001F42D\_\N\0 \ X"`,
		"escaped line break":     "k: \"ab\\\n   \\ c\n\n  X\"",
		"literal":                "k: | # a comment\n\n    a 'b' \\n\n      🐭\tX\n",
		"literal with indicator": "k: |2+\n     a\n  X\n\n",
		"literal that begins #":  "k: |\n  # a\n  X\n",
		"folded":                 "k: >-\n  a\n  b\n\n    c\n  X\n",
		"anchor and tag":         "k: &a !!str # why\n  |\n  a X\n",
		"alias":                  "a: &a 'b X'\nk: *a",
		"flow":                   "{é🐭: 1, k: \"a X\"}",
		"second document":        "a: b\n---\nk: a X",
		"after a line separator": "a: 'b\u2028 c\u0085 d'\nk: a X",
	} {
		t.Run(name, func(t *testing.T) {
			text := lastText(t, source)
			at := strings.Index(text.Value, "X")
			for step := range 2 { // at the X, and just after it
				if got, want := text.Pos(at+step), diag.PosAt("f", source, strings.Index(source, "X")+step); got != want {
					t.Errorf("got %v, want %v", got, want)
				}
			}
		})
	}
}

func TestInputPastALimitIsRefused(t *testing.T) {
	bomb := "a0: &a0 [x, x]\n"
	for i := range 60 {
		bomb += fmt.Sprintf("a%d: &a%[1]d [*a%d, *a%[2]d]\n", i+1, i)
	}
	for source, want := range map[string]string{
		bomb: "aliases repeat too much",
		strings.Repeat("[", 300) + strings.Repeat("]", 300): "limit of 200",
		strings.Repeat("[", 100_000):                        "max depth",
	} {
		if f := Parse("f", source); len(f.Faults) != 1 || !strings.Contains(f.Faults.Error(), want) || f.Documents != nil {
			t.Errorf("got %v, want %s", f.Faults, want)
		}
	}
}

func FuzzSpeltTextReadsBack(f *testing.F) {
	for _, text := range []string{"", "no", "null", "010", "a: b", "a, b", " a\n", "a\n\n", "a \n\tb 🐭\n\n---\n", "\ufeff\u0085\x7f\n", "O'Neil (Bob)"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if !utf8.ValidString(text) {
			return
		}
		for _, source := range []string{"{k: " + Scalar(text) + "}", "k: " + Block(text, "  ") + "\n"} {
			if got := lastText(t, source).Value; got != text {
				t.Errorf("%q reads as %q, not %q", source, got, text)
			}
		}
	})
}
