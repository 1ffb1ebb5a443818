package csvload

import (
	"io"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/simplifiedchinese"
)

func TestFilesThatMixConventions(t *testing.T) {
	const head, windows = "visit_id,who,day\n", "--encoding windows-1252"
	cp1252 := func(text string) string { return encoded(charmap.Windows1252, text) }
	for name, c := range map[string]struct {
		file, flags string
		pipe        bool
		who, said   string // the first row's, or "" where the file is refused
	}{
		"UTF-8 under a code page": {file: head + "1,Müller,2024-01-05\n", flags: windows, said: `2:4: this is UTF-8, and --encoding windows-1252 would store it as "Ã¼ller`},
		"the same from a pipe":    {file: head + "1,Müller,2024-01-05\n", flags: windows, pipe: true, said: "leave the option out"},
		"the same under GBK":      {file: head + "1,Müller,2024-01-05\n", flags: "--encoding gbk", said: "leave the option out"},
		"ASCII under a code page": {file: head + "1,Miller,2024-01-05\n", flags: windows, who: "Miller"},
		"UTF-8 by chance":         {file: cp1252(head + "1,CAFÉ’S,2024-01-05\n2,Müller,2024-01-05\n"), flags: windows, who: "CAFÉ’S", said: "looks like UTF-8, unlike others"},
		"GBK that is by chance":   {file: encoded(simplifiedchinese.GBK, head+"1,茅,2024-01-05\n2,王,2024-01-05\n"), flags: "--encoding gbk", who: "茅"},
		"dots and slashes":        {file: head + "1,a,25.01.2024\n2,b,3/4/2024\n", said: `"3/4/2024" is ambiguous`},
		"each with its proof":     {file: head + "1,a,25.01.2024\n2,b,3/4/2024\n3,c,1/25/2024\n4,d,3.4.2024\n", who: "a"},
		"the index of pandas":     {file: "," + head + "0,1,a,2024-01-05\n", said: "--skip-unknown leaves it out"},
		"the index of R":          {file: `"",` + head + `"1",1,a,2024-01-05` + "\n", said: "--skip-unknown leaves it out"},
		"R's write.table":         {file: head + `"1",1,a,2024-01-05` + "\n", said: "col.names=NA there and --skip-unknown here"},
		"an index with a name":    {file: "Unnamed: 0," + head + "0,1,a,2024-01-05\n", said: "--skip-unknown"},
	} {
		var in io.Reader = strings.NewReader(c.file)
		if c.pipe {
			in = io.MultiReader(in)
		}
		rows, said, err := load(in, table(t, visit), parseOptions(t, c.flags))
		if (err == nil) != (c.who != "") || !strings.Contains(said, c.said) || c.said == "" && said != "" || err == nil && rows[0].Values[1].Raw() != c.who {
			t.Errorf("%s: loaded %q, and said %q", name, show(rows), said)
		}
	}
}

func TestUnknownColumnStandsForNoAttribute(t *testing.T) {
	_, said, err := load(strings.NewReader("Unnamed: 0,visit_id,who,day\n0,1,a,2024-01-05\n"), table(t, visit), Options{})
	if err == nil || strings.Contains(said, "repeats") {
		t.Errorf("said %q", said)
	}
}
