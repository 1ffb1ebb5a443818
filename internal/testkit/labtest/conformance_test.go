package labtest_test

import (
	"testing"

	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

func TestConformance(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) { labtest.Open(t, e).Conform(t) })
}
