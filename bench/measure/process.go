package measure

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"time"
)

// WatchCommand is the first argument with which Process runs this program again. Its main must then call Watch.
const WatchCommand = "watch"

// Usage is what a command and its children took.
type Usage struct {
	Wall, CPU time.Duration
	Peak      float64 // bytes resident in the largest process
	Lines     int     // of its output
}

// Process runs a command in a folder. A fresh copy of this program starts it,
// since Linux counts the memory of the parent in the peak of a child.
func Process(folder string, command ...string) (Usage, error) {
	self, err := os.Executable()
	if err != nil {
		return Usage{}, err
	}
	cmd := exec.Command(self, append([]string{WatchCommand}, command...)...)
	cmd.Dir, cmd.Stderr = folder, os.Stderr
	var u Usage
	out, err := cmd.Output()
	if err != nil {
		return u, fmt.Errorf("%s: %w", command[0], err)
	}
	return u, json.Unmarshal(out, &u)
}

// Watch runs a command, and prints its Usage for Process.
func Watch(command []string) error {
	var lines lineCounter
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Stdout, cmd.Stderr = &lines, os.Stderr
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return err
	}
	state := cmd.ProcessState
	peak := float64(state.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS != "darwin" {
		peak *= 1024
	}
	return json.NewEncoder(os.Stdout).Encode(Usage{time.Since(start), state.UserTime() + state.SystemTime(), peak, int(lines)})
}

type lineCounter int

func (n *lineCounter) Write(p []byte) (int, error) {
	*n += lineCounter(bytes.Count(p, []byte("\n")))
	return len(p), nil
}

// UsageTable prints the head of a table for UsageRow.
func UsageTable(title string) { Table(title, "Time", "CPU", "Peak memory", "Rounds") }

// UsageRow prints the medians of some runs.
func UsageRow(name string, runs ...Usage) {
	Row(name,
		Time(Median(runs, func(u Usage) time.Duration { return u.Wall })),
		Time(Median(runs, func(u Usage) time.Duration { return u.CPU })),
		Size(Median(runs, func(u Usage) float64 { return u.Peak })),
		fmt.Sprint(len(runs)))
}
