package docs_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/testkit/labtest"
)

// step matches a block of the tutorial: a file whose first line names it, or commands with their output.
var step = regexp.MustCompile("(?ms)^```(\\w+ file|console)\n(.*?)^```$")

// chatter matches the lines in which the go command reports on modules and packages.
var chatter = regexp.MustCompile(`(?m)^(go: |\tgo mod tidy|# ).*\n`)

func TestTheTutorialWorksWordForWord(t *testing.T) {
	root, err := filepath.Abs("..")
	labtest.Must(t, err)
	dir, commands := t.TempDir(), 0
	for _, block := range step.FindAllStringSubmatch(pages(t)["tutorial.md"], -1) {
		if block[1] != "console" {
			first, _, _ := strings.Cut(block[2], "\n")
			labtest.Must(t, os.WriteFile(filepath.Join(dir, strings.TrimLeft(first, "/# ")), []byte(block[2]), 0o600))
			continue
		}
		for _, shown := range strings.Split("\n"+strings.TrimSuffix(block[2], "\n"), "\n$ ")[1:] {
			command, output, _ := strings.Cut(shown, "\n")
			if strings.HasPrefix(command, "go get") { // it gets this clone, and the modules that this clone has downloaded
				command = `cp "$ROOT/go.sum" . && go mod edit -replace ` + strings.TrimSuffix(module, "/") + `="$ROOT" && GOPROXY=off ` + command
			}
			wantOutput(t, dir, root, command, output)
			commands++
		}
	}
	if commands < 10 {
		t.Errorf("only %d commands were found", commands)
	}
}

// wantOutput runs a command. In the output that is shown, … stands for any text of a line.
func wantOutput(t *testing.T, dir, root, command, shown string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "sh", "-c", command)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "ROOT="+root, "GOFLAGS=-buildvcs=false", "GOWORK=off")
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", command, err, out)
	}
	got := strings.TrimSuffix(chatter.ReplaceAllString(string(out), ""), "\n")
	want := regexp.MustCompile(`\A` + strings.ReplaceAll(regexp.QuoteMeta(shown), "…", ".*") + `\z`)
	if !want.MatchString(got) {
		t.Errorf("%s printed\n%s\nbut the tutorial shows\n%s", command, got, shown)
	}
}
