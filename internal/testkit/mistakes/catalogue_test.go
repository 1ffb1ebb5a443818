package mistakes

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"
)

var update = flag.Bool("update", false, "rewrite the table in docs/mistakes.md")

const (
	root = "../../.."

	atBuild    = "go build"
	atGenerate = "djgen generate"
	atVet      = "djgen vet"
	atRun      = "run time"
)

var stages = []string{atBuild, atGenerate, atVet, atRun}

// mistake is a file of the catalogue, whose README gives the format.
type mistake struct {
	name        string
	head, files map[string]string
}

func catalogue(t *testing.T) []mistake {
	t.Helper()
	paths, err := filepath.Glob(root + "/testdata/mistakes/*.txtar")
	must(t, err)
	var all []mistake
	for _, path := range paths {
		archive := txtar.Parse([]byte(read(t, path)))
		m := mistake{strings.TrimSuffix(filepath.Base(path), ".txtar"), map[string]string{}, map[string]string{}}
		for line := range strings.Lines(string(archive.Comment)) {
			key, text, _ := strings.Cut(strings.TrimSpace(line), ": ")
			m.head[key] = text
		}
		for _, f := range archive.Files {
			m.files[f.Name] = string(f.Data)
		}
		if m.head["mistake"] == "" || m.head["message"] == "" || !slices.Contains(stages, m.head["stage"]) {
			t.Fatalf("%s: the head needs a mistake, a message and one of the stages %q", path, stages)
		}
		all = append(all, m)
	}
	return all
}

// text returns a file with the marked lines that begin with one of keep, and without the others.
func (m mistake) text(file, keep string) string {
	var b strings.Builder
	for line := range strings.Lines(m.files[file]) {
		switch mark := line[:1]; {
		case !strings.ContainsAny(mark, "-+<>"):
			b.WriteString(line)
		case strings.Contains(keep, mark):
			b.WriteString(" " + line[1:])
		}
	}
	return b.String()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func countByStage(all []mistake) map[string]int {
	counts := map[string]int{}
	for _, m := range all {
		counts[m.head["stage"]]++
	}
	return counts
}

func TestMostMistakesFailTheBuildAndOnlyInputWaitsForTheRun(t *testing.T) {
	all := catalogue(t)
	counts := countByStage(all)
	if early := counts[atBuild] + counts[atGenerate]; len(all) < 40 || 100*early < 70*len(all) {
		t.Errorf("%d of %d mistakes fail in go build or djgen generate, want 70%% of at least 40", early, len(all))
	}
	for _, m := range all {
		if m.head["stage"] == atRun && m.files["input"] == "" {
			t.Errorf("%s has no run-time text, so it must be caught before the program runs", m.name)
		}
	}
}

func TestDocsListTheCatalogue(t *testing.T) {
	const path, begin, end = root + "/docs/mistakes.md", "<!-- go test ./internal/testkit/mistakes -run Docs -update -->\n", "<!-- end -->\n"
	all := catalogue(t)
	counts := countByStage(all)
	var table strings.Builder
	table.WriteString("\n| Stage | Mistakes | Share |\n|---|--:|--:|\n")
	for _, stage := range stages {
		fmt.Fprintf(&table, "| %s | %d | %.0f%% |\n", stage, counts[stage], 100*float64(counts[stage])/float64(len(all)))
	}
	table.WriteString("\n| Mistake | Caught by | The message includes |\n|---|---|---|\n")
	for _, stage := range stages {
		for _, m := range all {
			if m.head["stage"] == stage {
				fmt.Fprintf(&table, "| [%s](../testdata/mistakes/%s.txtar) | %s | `%s` |\n", m.head["mistake"], m.name, stage, m.head["message"])
			}
		}
	}
	page := read(t, path)
	before, rest, _ := strings.Cut(page, begin)
	_, after, _ := strings.Cut(rest, end)
	if want := before + begin + table.String() + "\n" + end + after; *update {
		must(t, os.WriteFile(path, []byte(want), 0o666))
	} else if page != want {
		t.Error("docs/mistakes.md is out of step with the catalogue; run go test ./internal/testkit/mistakes -run Docs -update")
	}
}

func TestTheCompilerMessagesInTheDocsAreThoseOfTheCatalogue(t *testing.T) {
	_, section, _ := strings.Cut(read(t, root+"/docs/mistakes.md"), "## The compiler's messages")
	section, _, _ = strings.Cut(section, "\n## ")
	all, rows := catalogue(t), strings.Split(section, "\n| `")[1:]
	for _, row := range rows {
		message, _, _ := strings.Cut(row, "`")
		if !slices.ContainsFunc(all, func(m mistake) bool {
			return m.head["stage"] == atBuild && strings.Contains(m.head["message"], message)
		}) {
			t.Errorf("no mistake of the catalogue gives %q", message)
		}
	}
	if len(rows) != 10 {
		t.Errorf("the docs explain %d messages, but say ten", len(rows))
	}
}
