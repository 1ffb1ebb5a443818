package docs_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/testkit/labtest"
)

func TestTheConceptsShowWhatEachOperatorGives(t *testing.T) {
	page, dir := pages(t)["concepts.md"], t.TempDir()
	root, err := filepath.Abs("..")
	labtest.Must(t, err)
	schema := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindStringSubmatch(page)[1]
	labtest.Must(t, os.WriteFile(filepath.Join(dir, "zoo.yaml"), []byte(schema), 0o600))
	const setup = `export DJGEN_DB=sqlite:zoo.db; djgen() { ./djgen "$@" --schema zoo.yaml; }; `
	wantOutput(t, dir, root, `go -C "$ROOT" build -o "$PWD/djgen" ./cmd/djgen; `+setup+"djgen declare >/dev/null", "")
	blocks := step.FindAllStringSubmatch(page, -1)
	for _, block := range blocks {
		command, output, _ := strings.Cut(strings.TrimPrefix(block[2], "$ "), "\n")
		wantOutput(t, dir, root, setup+command, strings.TrimSuffix(output, "\n"))
	}
	if len(blocks) < 10 {
		t.Errorf("only %d queries were found", len(blocks))
	}
}
