package csvload

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
)

func table(tb testing.TB, text string) *model.Table {
	tb.Helper()
	t, err := definition.Restore(definition.Draft{Schema: "lab", Name: "Visit", Text: diag.NewText("Visit", text)})
	if err != nil {
		tb.Fatal(err)
	}
	return t
}

const visit = "visit_id : int32\n---\nwho : varchar(16)\nday : date\nweight = null : float64\nnotes = 'none' : varchar(32)"

func parseOptions(tb testing.TB, flags string) Options {
	tb.Helper()
	var o Options
	set := flag.NewFlagSet("load", flag.ContinueOnError)
	o.AddFlags(set)
	if err := set.Parse(strings.Fields(flags)); err != nil {
		tb.Fatal(err)
	}
	return o
}

// load returns the rows, and the diagnostics as text.
func load(in io.Reader, t *model.Table, o Options) (rows []Row, said string, err error) {
	r, err := NewReader("f.csv", in, t, o)
	if err != nil {
		return nil, err.Error(), err
	}
	for row, rowErr := range r.Rows() {
		if err = rowErr; err == nil {
			rows = append(rows, Row{slices.Clone(row.Values), slices.Clone(row.Default), row.Line})
		}
	}
	return rows, r.Diagnostics().Error(), err
}

func show(rows []Row) string {
	var lines []string
	for _, row := range rows {
		var cells []string
		for i, v := range row.Values {
			if cells = append(cells, v.String()); row.Default[i] {
				cells[i] = "DEFAULT"
			}
		}
		lines = append(lines, strings.Join(cells, "|"))
	}
	return strings.Join(lines, "\n")
}

func encoded(e encoding.Encoding, text string) string {
	s, _ := e.NewEncoder().String(text)
	return s
}

const (
	header = "visit_id,who,day,weight,notes\n"
	clean  = header + "1,Müller,2024-02-01,1.234,\"a, b\"\n2,,2024-02-25,20.5,\n"
)

func TestSpreadsheetsFilesLoadLikeACleanOne(t *testing.T) {
	const want = "1|Müller|2024-02-01|1.234|a, b\n2||2024-02-25|20.5|DEFAULT"
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	for name, c := range map[string]struct{ file, flags, warning string }{
		"clean":            {file: clean},
		"BOM":              {file: "\ufeff" + clean},
		"BOM beats option": {file: "\ufeff" + clean, flags: "--encoding cp1252"},
		"UTF-16LE":         {file: encoded(utf16LE, "\ufeff"+clean)},
		"UTF-16BE":         {file: encoded(utf16BE, "\ufeff"+clean)},
		"UTF-16, no mark":  {file: encoded(utf16LE, clean)},
		"UTF-32":           {file: encoded(marks[1].encoding, "\ufeff"+clean)},
		"Windows":          {file: encoded(charmap.Windows1252, clean), flags: "--encoding windows-1252"},
		"DOS":              {file: encoded(charmap.CodePage850, swap("\n", "\r\n")) + "\x1a", flags: "--encoding cp850"},
		"old Mac":          {file: encoded(charmap.Macintosh, swap("\n", "\r")), flags: "--encoding macintosh"},
		"no last newline":  {file: strings.TrimSuffix(clean, "\n")},
		"semicolons":       {file: swap(", ", ", ", ",", ";")},
		"tabs":             {file: swap(", ", ", ", ",", "\t")},
		"sep line":         {file: "sep=~\r\n" + swap(", ", ", ", ",", "~")},
		"German":           {file: swap(", ", ", ", ",", ";", ".", ",", "2024-02-01", "01.02.2024", "2024-02-25", "25.02.2024")},
		"American":         {file: swap("2024-02-01", "2/1/2024", "2024-02-25", "2/25/2024")},
		"header spelling":  {file: swap(header, "Visit ID, WHO ,Day,\"Weight\",notes\n")},
		"column order":     {file: "notes,weight,day,who,VisitId\n\"a, b\",1.234,2024-02-01,Müller,1\n,20.5,2024-02-25,,2"},
		"blank rows":       {file: "\n" + swap("\n", "\n\n,,,,\n \n\"\",\"\"\n")},
		"empty columns":    {file: swap("\n", ",,\n")},
		"rows end in ,":    {file: swap(header, header, "\n", ",\n")},
		"all quoted":       {file: swap("2,,2024-02-25,20.5,", `"2","","2024-02-25","20.5",""`)},
		"comma and space":  {file: swap(", ", ", ", ",", ", ")},
		"padded":           {file: swap(", ", ", ", ",", " , "), flags: "--trim"},
		"title":            {file: "Visits, spring 2024,,,\n\n" + clean, warning: `f.csv:1:1: warning: skipped "Visits, spring 2024,,," above the header`},
		"title is a name":  {file: "Notes\n" + clean, warning: `f.csv:1:1: warning: skipped "Notes" above the header`},
		"unknown column":   {file: swap("notes\n", "notes,by\n", "\n", ",x\n"), flags: "--skip-unknown", warning: `f.csv:1:31: warning: left out the column "by"`},
	} {
		rows, said, err := load(strings.NewReader(c.file), table(t, visit), parseOptions(t, c.flags))
		if got := show(rows); got != want || err != nil || said != c.warning {
			t.Errorf("%s: got\n%s\n%s", name, got, said)
		}
	}
}

func TestCellsAreReadOrRefused(t *testing.T) {
	for _, c := range []struct{ kind, cell, flags, want string }{
		{"int64", "9007199254740993", "", "9007199254740993"},
		{"uint64", "18,446,744,073,709,551,615", "", "18446744073709551615"},
		{"int32", " +007 ", "", "7"},
		{"int32", "12.0", "", "12"},
		{"int32", "12,34,567", "", "1234567"},
		{"int32", "1\u00a0234", "", "1234"},
		{"int32", "1.234E+3", "", "1234"},
		{"int32", "1,234", "--decimal point", "1234"},
		{"int32", "1.234", "--decimal comma", "1234"},
		{"int32", "1,234", "", "!1234 with --decimal point, and 1.234 with --decimal comma"},
		{"int32", "1.5", "", "!not an integer"},
		{"int32", "1 2", "", "!not a number"},
		{"int32", "", "", "!the cell is empty"},
		{"int8", "128", "", "!the range is -128 to 127"},
		{"int64", "9.0072E+15", "", "!may have lost digits"},
		{"decimal(20,0)", "9,0072E+15", "", "!may have lost digits"},
		{"decimal(8,2)", "(1,234.50)", "", "-1234.5"},
		{"decimal(8,2)", "\u22121'234,5", "", "-1234.5"},
		{"decimal(8,2)", "0.125", "", "!more than 2 decimals"},
		{"float64", "1.234", "", "1.234"},
		{"float64", "0,234", "", "0.234"},
		{"float64", "1.234,5", "", "1234.5"},
		{"float64", "1,5E-03", "", "0.0015"},
		{"float64", "9.0072E+15", "", "9.0072e+15"},
		{"float64", "1.5", "--decimal comma", "!not a number with --decimal comma"},
		{"float64", "1,23,4", "", "!not a number"},
		{"float64", "50%", "", "!percentage"},
		{"float64", "1e", "", "!not a number"},
		{"float64", "inf", "", "!not a number"},
		{"bool", "TRUE", "", "true"},
		{"bool", "1.0", "", "true"},
		{"float64", "0.143-", "", "-0.143"},
		{"float64", "-1-", "", "!not a number"},
		{"bool", "No", "", "false"},
		{"bool", "WAHR", "", "true"},
		{"bool", "2", "", "!not true or false"},
		{"date", "2024/1/5", "", "2024-01-05"},
		{"date", "20240105", "", "2024-01-05"},
		{"date", "05-Jan-2024", "", "2024-01-05"},
		{"date", "Friday, January 5th, 2024", "--date-order dmy", "2024-01-05"},
		{"date", "1/1/2024 12:00:00 AM", "", "2024-01-01"},
		{"date", "01/02/2024", "--date-order dmy", "2024-02-01"},
		{"date", "01/02/2024", "--date-order mdy", "2024-01-02"},
		{"date", "01/02/2024", "", "!2024-02-01 with --date-order dmy, and 2024-01-02 with --date-order mdy"},
		{"date", "25/02/2024", "--date-order mdy", "!not a date with --date-order mdy"},
		{"date", "25/02/24", "", "!two digits"},
		{"date", "45296", "", "!1900 or from 1904"},
		{"date", "2023-02-29", "", "!not a date"},
		{"date", "2024-13-01", "", "!not a date"},
		{"date", "2024-01-04T19:00:00-05:00", "", "!has a time of day"},
		{"datetime", "2024-01-05", "", "2024-01-05 00:00:00"},
		{"datetime", "1/25/2024 1:45\u202fPM", "", "2024-01-25 13:45:00"},
		{"datetime", "Jan 5, 2024, 12:05 a.m.", "", "2024-01-05 00:05:00"},
		{"datetime", "2024-01-05 00:30:00 +01:00", "", "2024-01-04 23:30:00"},
		{"datetime", "2024-01-05 13:45:00 UTC", "", "2024-01-05 13:45:00"},
		{"datetime(3)", "25.01.2024 13:45:00,25", "", "2024-01-25 13:45:00.25"},
		{"datetime", "2024-01-05 13:45:00.25", "", "!not a multiple of 1s"},
		{"datetime", "2024-01-05 13:45 EST", "", "!any zone as an offset"},
		{"datetime", "2024-01-05 13:45 PM", "", "!not a time"},
		{"time", "-126:30:00", "", "-126:30:00"},
		{"time", "12:30 PM", "", "12:30:00"},
		{"time", "37:00.3", "", "!not a time"},
		{"uuid", "{000000A0-0000-0000-0000-000000000000}", "", "000000a0-0000-0000-0000-000000000000"},
		{"json", "'-1", "", "-1"},
		{"json", "{a}", "", "!not valid JSON"},
		{"bytes", "0x00FF", "", "0x00ff"},
		{"enum('+/+','rat')", "'+/+", "", "+/+"},
		{"enum('+/+','rat')", " rat ", "", "rat"},
		{"enum('+/+','rat')", "Rat", "", `!did you mean "rat"?`},
		{"varchar(16)", " 007\r\n\"1,5\" ", "--trim", " 007\r\n\"1,5\" "},
		{"varchar(16)", "NULL", "", "NULL"},
		{"varchar(16)", "'tis", "--guards strip", "'tis"},
		{"varchar(16)", "'=1", "--guards strip", "=1"},
		{"varchar(16)", "'=1", "--guards keep", "'=1"},
		{"varchar(16)", "'=1", "", "!--guards strip"},
		{"varchar(2)", "abc", "", "!it has 3 characters"},
		{"varchar(8)", "a\x00b", "", "!NUL"},
		{"varchar(8)", "NA", "--null NA", "!not nullable"},
	} {
		file := "id,x\n1,\"" + strings.ReplaceAll(c.cell, `"`, `""`) + "\"\n"
		rows, said, err := load(strings.NewReader(file), table(t, "id : int32\n---\nx : "+c.kind), parseOptions(t, c.flags))
		if problem, refused := strings.CutPrefix(c.want, "!"); refused {
			if err == nil || !strings.HasPrefix(said, "f.csv:2:3: x: ") || !strings.Contains(said, problem) {
				t.Errorf("%s %q: got %s %s; want the error %s", c.kind, c.cell, show(rows), said, problem)
			}
		} else if show(rows) != "1|"+c.want || said != "" {
			t.Errorf("%s %q: got %s %s; want %s", c.kind, c.cell, show(rows), said, c.want)
		}
	}
}

func TestFaultsNameTheirPlaceAndCause(t *testing.T) {
	const row = "1,a,2024-01-05,,\n"
	for name, c := range map[string]struct {
		file string
		want []string
	}{
		"empty":      {"\ufeff\n", []string{"f.csv: the file is empty"}},
		"workbook":   {"PK\x03\x04", []string{"f.csv: this is a workbook"}},
		"no header":  {row, []string{"1:1: found no header"}},
		"bad header": {"visit_id,who,WHO,wieght,by\n", []string{"1:1: the header lacks day", "1:14: column 3 repeats who", `1:18: lab.Visit has no attribute "wieght"; did you mean "weight"?`, "--skip-unknown"}},
		"code page":  {header + "1,M\xfcller,2024-01-05,,\n2,\xe9,2024-01-05,,\n", []string{"2:4: the byte 0xFC is not UTF-8; name the code page, as in --encoding"}},
		"cut UTF-16": {encoded(utf16LE, "\ufeff"+header+"1,a,2024-01-05,,") + "x", []string{"2:17: this character is broken"}},
		"several":    {header + "x,é,y,NA,\n\n1,\"a\nb\",z,,\n", []string{"2:1: visit_id", "2:5: day", "2:7: weight: \"NA\" is not a number; if it means null, give --null 'NA'", "5:4: day"}},
		"widths":     {header + row + "2,a\n3,a,b,2024-01-05,,\n", []string{"3:4: the header has 5 columns, and this row has 2", "4:19: the header has 5 columns, and this row has 6"}},
		"open quote": {header + row + "2,\"a,2024-01-05,,\n" + row, []string{"3:3: this quote is never closed"}},
		"lone quote": {header + "1,\"a\"b\",2024-01-05,,\n", []string{"2:5: text follows a closing quote"}},
		"no name":    {"," + header + "0," + row + "1," + row, []string{`2:1: column 1 holds "0", but has no name`}},
		"sorted":     {row + header, []string{"1:1: \"1,a,2024-01-05,,\" looks like a row"}},
		"two files":  {header + row + "\ufeff" + header + row, []string{"3:1: the header is repeated"}},
		"padded":     {"visit_id, who, day\n1, a  , 2024-01-05\n", []string{"2:4: who: \"a  \" is ambiguous"}},
		"both ways":  {header + "1,a,01/02/2024,,\n2,a,25/02/2024,,\n3,a,02/25/2024,,\n4,a,03/02/2024,,\n", []string{"2:5: day: \"01/02/2024\" is ambiguous"}},
		"both marks": {header + "1,a,2024-01-05,1.234,\n2,a,2024-01-05,\"1,5\",\n3,a,2024-01-05,1.5,\n", []string{"2:16: weight: \"1.234\" is ambiguous"}},
		"no proof":   {"visit_id;who;day;weight\n1;a;2024-01-05;1.234\n", []string{"2:16: weight: \"1.234\" is ambiguous"}},
		"too wide":   {header + strings.Repeat(",", maxCells), []string{"limit of 16384 cells"}},
	} {
		_, said, err := load(strings.NewReader(c.file), table(t, visit), Options{})
		lines := strings.Split(said, "\n")
		if err == nil || !slices.EqualFunc(lines, c.want, strings.Contains) {
			t.Errorf("%s: got\n%s\nwant %q", name, said, c.want)
		}
	}
}

func TestEmptyIsNullElseDefaultElseEmptyText(t *testing.T) {
	counted := table(t, "id : int auto_increment\n---\nn = null : int32\nd = 5 : int32\ns : varchar(4)\nnow = CURRENT_TIMESTAMP : timestamp")
	rows, said, _ := load(strings.NewReader("id,n,d,s\n,,,x\n\n7,NA,,\n"), counted, Options{Null: "NA"})
	if want := "DEFAULT|NULL|DEFAULT|x|DEFAULT\n7|NULL|DEFAULT||DEFAULT"; show(rows) != want || rows[1].Line != 4 {
		t.Errorf("got %v %s", rows, said)
	}
}

func TestSpacesAroundTextAreKeptWithOneWarning(t *testing.T) {
	rows, said, err := load(strings.NewReader("s\n a\nb \n"), table(t, "s : varchar(4)"), Options{})
	if show(rows) != " a\nb " || err != nil || !strings.HasPrefix(said, "f.csv:2:1: warning: s: kept") || strings.Contains(said, "\n") {
		t.Errorf("got %q, %s", show(rows), said)
	}
}

func TestAPipeProvesNothing(t *testing.T) {
	_, _, err := load(iotest.OneByteReader(strings.NewReader("day\n25/02/2024\n01/02/2024\n")), table(t, "day : date"), Options{})
	if list, _ := errors.AsType[diag.List](err); len(list) != 1 || !errors.Is(list[0], ErrAmbiguous) {
		t.Errorf("got %v", err)
	}
}

func TestWrongOptionsAreRefused(t *testing.T) {
	for _, flags := range []string{"--encoding klingon", "--date-order ydm", "--decimal ,", "--guards yes"} {
		o := parseOptions(t, flags)
		if err := o.Check(); err == nil || !strings.HasPrefix(err.Error(), strings.Fields(flags)[0]) {
			t.Errorf("%s: got %v", flags, err)
		}
	}
}

// repeated is text again and again, without end.
type repeated struct {
	text string
	at   int
}

func (r *repeated) Read(p []byte) (int, error) {
	n := copy(p, r.text[r.at:])
	r.at = (r.at + n) % len(r.text)
	return n, nil
}

func endless(start, text string) io.Reader {
	return io.MultiReader(strings.NewReader(start), &repeated{text: strings.Repeat(text, 1000)})
}

func TestEndlessBadInputStopsAtALimit(t *testing.T) {
	for want, in := range map[string]io.Reader{
		"stopped after 50 errors":      endless(header, "x,a,2024-01-05,,\n"),
		"not closed within the limit":  endless(header+`1,"`, "text\n"),
		"longer than the limit of 64 ": endless(header, "text"),
		"found no header":              endless("", "a,b\n"),
	} {
		if _, said, err := load(in, table(t, visit), Options{}); err == nil || !strings.Contains(said, want) {
			t.Errorf("got %.200s, want %s", said, want)
		}
	}
}

func TestAFailedReadIsNotTheEndOfTheFile(t *testing.T) {
	for _, size := range []int64{2, 100, headSize + 100} {
		in := io.MultiReader(io.LimitReader(endless(header, "1,a,2024-01-05,,\r"), size), iotest.ErrReader(io.ErrClosedPipe))
		if _, said, err := load(in, table(t, visit), Options{}); err == nil || !strings.Contains(said, "closed pipe") {
			t.Errorf("after %d bytes: got %s", size, said)
		}
	}
}

func TestMemoryDoesNotGrowWithTheFile(t *testing.T) {
	const row, count = "1,abcdefghijklmnop,2024-01-05,1.5,some notes\n", 200_000
	size := int64(len(header) + count*len(row))
	r, err := NewReader("f.csv", io.LimitReader(endless(header, row), size), table(t, visit), Options{})
	if err != nil {
		t.Fatal(err)
	}
	var heap []int64
	for row, err := range r.Rows() {
		if err != nil {
			t.Fatal(err)
		}
		if row.Line == 2 || row.Line == count+1 {
			var m runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&m)
			heap = append(heap, int64(m.HeapAlloc))
		}
	}
	if len(heap) != 2 || heap[1]-heap[0] > 1<<20 || r.BytesRead() != size {
		t.Errorf("heap %v, and %d of %d bytes read", heap, r.BytesRead(), size)
	}
}

func writeRecords(tb testing.TB, t *model.Table, rows ...[]value.Value) *bytes.Reader {
	tb.Helper()
	var out bytes.Buffer
	var types []model.Type
	for _, a := range t.Attributes {
		types = append(types, a.Type)
	}
	w := NewWriter(&out, model.Names(t.Attributes), types)
	for _, row := range rows {
		if err := w.Write(row); err != nil {
			tb.Fatal(err)
		}
	}
	if err := w.Flush(); err != nil {
		tb.Fatal(err)
	}
	return bytes.NewReader(out.Bytes())
}

func TestWrittenTextIsNoFormulaAndLoadsBack(t *testing.T) {
	texts := table(t, "id : int32\n---\ns : varchar(32)")
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@SUM(A1)": "'@SUM(A1)", "＝1": "'＝1", " =1": "' =1", "\tx": "\"'\tx\"",
		"'=1": "''=1", "'tis": "'tis", "a=1": "a=1", "a;=1": `"a;=1"`, "a\r\n\"b\" ": "\"a\r\n\"\"b\"\" \"", "": "",
	} {
		row := []value.Value{value.OfInt(-1), value.OfString(text)}
		if got, _ := io.ReadAll(writeRecords(t, texts, row)); string(got) != "id,s\n-1,"+want+"\n" {
			t.Errorf("%q is written as %q", text, got)
		}
		if rows, said, _ := load(writeRecords(t, texts, row), texts, Options{Guards: strip}); len(rows) != 1 || !slices.Equal(rows[0].Values, row) {
			t.Errorf("%q loads back as %q %s", text, show(rows), said)
		}
	}
}

const everyKind = "id : int64\n---\ns : varchar(64)\nf = null : float32\nd = null : decimal(8,3)\nday = null : date\n" +
	"at = null : datetime(6)\nspan = null : time\nok = null : bool\ne = null : enum('+/+','a')\nj = null : json\nb = null : bytes\nu = null : uuid"

// FuzzLoad checks that whatever loads is written so that it loads again as the same values.
func FuzzLoad(f *testing.F) {
	f.Add("id,s,f,d,day,at,span,ok,e,j,b,u\n-1,\"a\nb\",0.1,1.234,2024-01-05,2024-01-05 13:45:00.25,-26:30,y,+/+,-1,0x00,000000a0-0000-0000-0000-000000000000\n")
	f.Add("sep=;\r\nTitle\r\nID;S;F;Day;At\r\n1.234;=1;1,5E3;25.02.2024;Jan 5, 2024 1:45 PM +01:00\r\n")
	f.Add(encoded(utf16LE, "\ufeffid\ts\n1\tµ\n"))
	all := table(f, everyKind)
	f.Fuzz(func(t *testing.T, file string) {
		rows, _, err := load(strings.NewReader(file), all, Options{})
		if err != nil {
			return
		}
		var values [][]value.Value
		for _, row := range rows {
			values = append(values, row.Values)
		}
		again, said, _ := load(writeRecords(t, all, values...), all, Options{Guards: strip})
		if said != "" || !slices.EqualFunc(again, values, func(r Row, v []value.Value) bool { return slices.Equal(r.Values, v) }) {
			t.Fatalf("%q loads back as %q %s", show(rows), show(again), said)
		}
	})
}

func BenchmarkLoad(b *testing.B) {
	file := bytes.NewBufferString("id,s,f,d,day,at,ok\n")
	for i := range 100_000 {
		fmt.Fprintf(file, "%d,probe,0.%d,%d.125,2024-01-05,2024-01-05 13:45:00.25,1\n", i, i, i%1000)
	}
	all := table(b, everyKind)
	b.SetBytes(int64(file.Len()))
	for b.Loop() {
		r, err := NewReader("f.csv", bytes.NewReader(file.Bytes()), all, Options{})
		if err != nil {
			b.Fatal(err)
		}
		for _, err := range r.Rows() {
			if err != nil {
				b.Fatal(err)
			}
		}
	}
}
