package mysql

import (
	"testing"

	"github.com/djgen/djgen/internal/db/catalog"
)

// The servers of the other tests are MariaDB's, whose catalog differs.
func TestDefaultsAsMySQLShowsThem(t *testing.T) {
	literal := func(text string) catalog.Default { return catalog.Default{Kind: catalog.LiteralDefault, Text: text} }
	for _, c := range []struct {
		native, text string
		expression   bool
		want         catalog.Default
	}{
		{"varchar(8)", "NULL", false, literal("NULL")},
		{"varchar(8)", "'a'", false, literal("'a'")},
		{"varchar(32)", "CURRENT_TIMESTAMP", false, literal("CURRENT_TIMESTAMP")},
		{"int unsigned", "7", false, literal("7")},
		{"varbinary(8)", "0xFF00", false, literal("0xFF00")},
		{"timestamp", "CURRENT_TIMESTAMP", false, catalog.Default{Kind: catalog.NowDefault}},
		{"datetime(6)", "CURRENT_TIMESTAMP(6)", true, catalog.Default{Kind: catalog.NowDefault}},
		{"text", `_utf8mb4\'it\\\'s\'`, true, literal("it's")},
		{"double", "rand()", true, catalog.Default{Kind: catalog.ExpressionDefault, Text: "rand()"}},
	} {
		if got := mysqlDefault(plainType(c.native), c.text, c.expression); got != c.want {
			t.Errorf("%s %s: got %+v, want %+v", c.native, c.text, got, c.want)
		}
	}
}
