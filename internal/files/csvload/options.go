package csvload

import (
	"flag"
	"fmt"
	"slices"
	"strings"
)

// Options settle what a file leaves open. Each is a flag, which messages name. The zero value guesses nothing.
type Options struct {
	Encoding    string // of a file without a byte-order mark
	DateOrder   string // dmy or mdy
	Decimal     string // point or comma
	Guards      string // strip or keep the apostrophe that Guard adds
	Null        string // a spelling of null, besides the empty cell
	Trim        bool   // drop the spaces around unquoted text
	SkipUnknown bool   // leave out the columns that name no attribute
}

// The values of options.
const (
	dayFirst   = "dmy"
	monthFirst = "mdy"
	point      = "point"
	comma      = "comma"
	strip      = "strip"
	keep       = "keep"
)

// AddFlags defines a flag for each option.
func (o *Options) AddFlags(flags *flag.FlagSet) {
	flags.StringVar(&o.Encoding, "encoding", "", "the file's code page `NAME`, such as windows-1252, macintosh or shift_jis")
	flags.StringVar(&o.DateOrder, "date-order", "", "the `ORDER` of a date such as 01/02/2024: dmy or mdy")
	flags.StringVar(&o.Decimal, "decimal", "", "the `MARK` before decimals: point or comma")
	flags.StringVar(&o.Guards, "guards", "", "the `ACTION` on the apostrophe in text such as '=1: strip or keep")
	flags.StringVar(&o.Null, "null", "", "`TEXT` that means null, such as NA")
	flags.BoolVar(&o.Trim, "trim", false, "drop the spaces around unquoted text")
	flags.BoolVar(&o.SkipUnknown, "skip-unknown", false, "leave out the columns that name no attribute")
}

// Check refuses a value that no option takes. That is a wrong call, not a fault in the file.
func (o *Options) Check() error {
	for _, c := range []struct {
		flag, given string
		valid       []string
	}{
		{"date-order", o.DateOrder, []string{dayFirst, monthFirst}},
		{"decimal", o.Decimal, []string{point, comma}},
		{"guards", o.Guards, []string{strip, keep}},
	} {
		if c.given != "" && !slices.Contains(c.valid, c.given) {
			return fmt.Errorf("--%s is %s, not %q", c.flag, strings.Join(c.valid, " or "), c.given)
		}
	}
	_, err := encodingNamed(o.Encoding)
	return err
}
