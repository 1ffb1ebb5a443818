package dj_test

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/testkit/labtest"
)

func TestAnApplicationLinksOnlyItsOwnEngineAndNoGenerator(t *testing.T) {
	drivers := map[string]string{"mysql": "go-sql-driver", "postgres": "jackc", "sqlite": "modernc.org"}
	for engine := range drivers {
		out, err := exec.Command("go", "list", "-deps", "../"+engine, "../butler", "../pytables", "../../example/gen/behavior").Output()
		labtest.Must(t, err)
		for _, word := range []string{"yaml", "jennifer", "x/tools", "schemaparse", "djgen/gen", "csvload", "db/migrate", "db/jobs", "runtime/populate", "runtime/store", "minio", "go-sql-driver", "jackc", "modernc.org"} {
			if linked := strings.Contains(string(out), word); linked != (word == drivers[engine]) {
				t.Errorf("an application on %s links %s: %t", engine, word, linked)
			}
		}
	}
}
