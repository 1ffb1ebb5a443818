package dj_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"
)

func goCommand(t *testing.T, args ...string) []byte {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Env = append(os.Environ(), "GOFLAGS=-buildvcs=false")
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("go %v: %v\n%s", args, err, out)
	}
	return out
}

func TestAProgramLinksOnlyWhatItUses(t *testing.T) {
	dir := t.TempDir()
	goCommand(t, "build", "-o", dir, "./testdata/size/driver", "./testdata/size/plain", "./testdata/size/named")

	const optional = `runtime/(butler|pytables|postgres|sqlite)|internal/lang/(astrotime|butler|pytables)`
	for program, unwanted := range map[string]string{
		"plain": optional + `|runtime/blob|internal/lang/(python|sqltext)|internal/lang/query\.\(\*reader\)`,
		"named": optional,
	} {
		symbols := goCommand(t, "tool", "nm", filepath.Join(dir, program))
		if found := regexp.MustCompile(`djgen/(`+unwanted+`)\..*`).FindAll(symbols, 10); found != nil {
			t.Errorf("the program %s links %q; a package-level map or call keeps them, which package static avoids", program, found)
		}
	}

	kib := func(program string) int64 {
		info, err := os.Stat(filepath.Join(dir, program))
		if err != nil {
			t.Fatal(err)
		}
		return info.Size() >> 10
	}
	const budget = 2200
	added := kib("plain") - kib("driver")
	t.Logf("the runtime adds %d KiB to the driver, and %d KiB with a named query", added, kib("named")-kib("driver"))
	if added > budget {
		t.Errorf("that is more than %d KiB", budget)
	}
}
