//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/testkit/labtest"
)

// Each command blocks on a named pipe. Once the test has opened that pipe, the command is known to be reading it.
func TestASignalEndsACommandThatWaitsForInput(t *testing.T) {
	folder := t.TempDir()
	pipe, schema := filepath.Join(folder, "pipe.yaml"), filepath.Join(folder, "lab.yaml")
	labtest.Must(t, syscall.Mkfifo(pipe, 0o600))
	labtest.Must(t, os.WriteFile(schema, []byte("schema: lab\ntables:\n  Rig:\n    definition: 'rig : int32'\n"), 0o600))
	place := []string{"--schema", schema, "--db", "sqlite:" + filepath.Join(folder, "lab.db")}
	labtest.Must(t, exec.Command("djgen", append([]string{"declare"}, place...)...).Run())
	for _, args := range [][]string{
		append([]string{"load", "Rig", pipe}, place...),
		{"generate", "--config", pipe},
		{"describe", "Rig", "--schema", pipe},
	} {
		var messages strings.Builder
		c := exec.Command("djgen", args...)
		c.Stderr = &messages
		labtest.Must(t, c.Start())
		input, err := os.OpenFile(pipe, os.O_WRONLY, 0)
		labtest.Must(t, err)
		_, err = input.WriteString("rig\n1\n")
		labtest.Must(t, err)
		labtest.Must(t, c.Process.Signal(syscall.SIGTERM))
		killer := time.AfterFunc(longestTidying-time.Second/2, func() { _ = c.Process.Kill() })
		_ = c.Wait()
		killer.Stop()
		labtest.Must(t, input.Close())
		if c.ProcessState.ExitCode() != 1 || !strings.Contains(messages.String(), "interrupted") {
			t.Errorf("%s: %v: %s", args[0], c.ProcessState, &messages)
		}
	}
	count, err := exec.Command("djgen", append([]string{"query", "Rig", "--count"}, place...)...).Output()
	if err != nil || string(count) != "0\n" {
		t.Errorf("the interrupted load left %q rows (%v)", count, err)
	}
}
