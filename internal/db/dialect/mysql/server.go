package mysql

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/sqlgen"
)

// Server says which server speaks the dialect. The zero value is one that nobody has asked, and is taken to be recent.
type Server struct {
	MariaDB bool
	// Version is 80017 for 8.0.17, as in the server's own conditional comments.
	Version int
	// TouchesTimestamps says that by default a new timestamp column gets ON UPDATE CURRENT_TIMESTAMP.
	TouchesTimestamps bool
}

// feature is something that only later versions can do.
type feature struct {
	name           string
	mysql, mariaDB int // the first version that has it
}

// The features that some server which we run on lacks.
var (
	windows         = feature{"a window function", 80002, 100200}
	impatience      = feature{"skipping locked rows, or not waiting for them", 80001, 100600}
	ownSettings     = feature{"a statement with its own settings", 80017, 100102}
	plainTimestamps = feature{"a timestamp that never updates itself", 50606, 100517}
	fullPatterns    = feature{"this regular expression", 80004, 100005}
	truthTests      = feature{"IS NOT TRUE that keeps the unmatched rows of an outer join", 80000, 0}
	mergedJoins     = feature{"a condition on a merged join that waits until all its tables are read", 80000, 0}
	nestedConcat    = feature{"a CONCAT of a parameter that keeps its value within another CONCAT", 80000, 0}
	equalTimes      = feature{"an equality of times that differ in their decimals", 80000, 0}
	jsonTable       = feature{"a statement with more than 65,535 values", 80004, 100600}
	castAsFloat     = feature{"a cast to a 32-bit float", 80017, 100405}
	largeDefault    = feature{"a default for text, a blob or JSON", 80013, 100201}
)

// Lacks names the version that has a feature, if the server is older.
func (d Dialect) Lacks(f sqlgen.Feature) error {
	return d.Server.lacks([...]feature{
		sqlgen.Windows: windows, sqlgen.Impatience: impatience, sqlgen.PackedLists: jsonTable,
		sqlgen.FullPatterns: fullPatterns, sqlgen.EqualTimes: equalTimes, sqlgen.MergedJoins: mergedJoins,
	}[f])
}

// lacks returns nil if the server has a feature, and otherwise an error that names the version needed.
func (s Server) lacks(f feature) error {
	product, first := "MySQL", f.mysql
	if s.MariaDB {
		product, first = "MariaDB", f.mariaDB
	}
	if s.Version == 0 || s.Version >= first {
		return nil
	}
	return fmt.Errorf("%s needs %s %s or later, and the server is %s", f.name, product, dotted(first), dotted(s.Version))
}

func (s Server) has(f feature) bool { return s.lacks(f) == nil }

func (s Server) mayBeMariaDB() bool { return s.MariaDB || s.Version == 0 }

func dotted(version int) string {
	return fmt.Sprintf("%d.%d.%d", version/10000, version/100%100, version%100)
}

// identify asks the server what it is. Each wrapped transaction does so, so the question is a cheap one.
func (d Dialect) identify(ctx context.Context, db *engine.DB) (engine.Dialect, error) {
	var version string
	var explicitDefaults bool
	err := db.QueryRow(ctx, "SELECT VERSION(), @@explicit_defaults_for_timestamp + 0", nil, &version, &explicitDefaults)
	d.Server = serverOf(version)
	d.Server.TouchesTimestamps = !explicitDefaults
	return d, err
}

// serverOf reads a version such as 10.11.6-MariaDB. One without a number is taken to be recent.
func serverOf(version string) Server {
	number, _, _ := strings.Cut(version, "-")
	s := Server{MariaDB: strings.Contains(version, "MariaDB")}
	for part := range strings.SplitSeq(number, ".") {
		n, _ := strconv.Atoi(part)
		s.Version = s.Version*100 + n
	}
	if s.Version < 50000 {
		s.Version = math.MaxInt32
	}
	return s
}
