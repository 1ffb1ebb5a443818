package measure

import (
	"fmt"
	"strings"
	"time"
)

// Report runs races, and prints a Markdown table of each.
func Report(races ...Race) error {
	for _, race := range races {
		results, err := race.Run()
		if err != nil {
			return err
		}
		Table(race.Title, "Time", "Ratio", "Allocations", "Allocated", "Rounds")
		for _, r := range results {
			Row(r.Name, Time(r.Time), fmt.Sprintf("%.2f", r.Ratio), fmt.Sprintf("%.0f", r.Allocs), Size(r.Bytes), fmt.Sprint(r.Rounds))
		}
	}
	return nil
}

// Table prints the head of a table.
func Table(title string, columns ...string) {
	fmt.Println()
	Row(title, columns...)
	fmt.Println("|---|" + strings.Repeat("--:|", len(columns)))
}

// Row prints a row of a table.
func Row(name string, cells ...string) {
	fmt.Printf("| %s | %s |\n", name, strings.Join(cells, " | "))
}

// Time writes a duration with three digits.
func Time(d time.Duration) string {
	return scaled(float64(d), "ns", "µs", "ms", "s")
}

// Size writes a number of bytes with three digits.
func Size(bytes float64) string { return scaled(bytes, "B", "kB", "MB", "GB") }

func scaled(n float64, units ...string) string {
	for ; n >= 999.5 && len(units) > 1; units = units[1:] {
		n /= 1000
	}
	return fmt.Sprintf("%.3g %s", n, units[0])
}
