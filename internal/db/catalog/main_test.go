package catalog_test

import (
	"testing"

	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

var must = enginetest.Must
