package memory_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/base/memory"
)

func TestNoOtherPackageImportsUnsafe(t *testing.T) {
	const importers = `{{range .Imports}}{{if eq . "unsafe"}}{{$.ImportPath}}{{end}}{{end}}`
	out, err := exec.Command("go", "list", "-f", importers, "../../../...").Output()
	got, want := strings.Fields(string(out)), []string{"github.com/djgen/djgen/internal/base/memory"}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("unsafe is imported by %v (%v), want only %v", got, err, want)
	}
}

func TestNumbersAreACopyEvenOfBytesThatAreNotAligned(t *testing.T) {
	want := []float64{1.5, -2}
	stored := append([]byte{0}, memory.Bytes(want)...)
	got := memory.Numbers[float64](stored[1:])
	clear(stored)
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
