package diagram

import (
	"encoding/xml"
	"errors"
	"flag"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/schemaparse"
)

var update = flag.Bool("update", false, "rewrite the golden files")

func load(t *testing.T) (*model.Pipeline, map[string]*model.Table) {
	t.Helper()
	p, faults := schemaparse.Load("testdata/pipeline.yaml")
	if faults != nil {
		t.Fatal(faults)
	}
	tables := map[string]*model.Table{}
	for _, table := range p.Tables() {
		tables[table.Name] = table
	}
	return p, tables
}

func draw(t *testing.T, d Diagram, format Format) string {
	t.Helper()
	var b strings.Builder
	if err := d.Write(&b, format); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestDiagramsMatchTheGoldenFiles(t *testing.T) {
	p, tables := load(t)
	for name, d := range map[string]Diagram{"whole": Of(p), "around": Around(p, tables["Scan"], 1)} {
		for _, format := range []Format{Mermaid, DOT} {
			got, path := draw(t, d, format), filepath.Join("testdata", name+"."+string(format))
			if *update {
				if err := os.WriteFile(path, []byte(got), 0o644); err != nil {
					t.Fatal(err)
				}
			}
			if want, err := os.ReadFile(path); err != nil || got != string(want) {
				t.Errorf("%s differs (%v); got:\n%s", path, err, got)
			}
		}
	}
}

func TestNeighbourhoodHoldsAncestorsAndDescendantsButNoSiblings(t *testing.T) {
	p, tables := load(t)
	for _, c := range []struct {
		focus string
		depth int
		want  string
	}{
		{"Scan", 0, "Scan"},
		{"Scan", 1, "Match Scan Segmentation Session"},
		{"Scan", 2, "Match Person Scan Segmentation Segmentation.Cell Segmentation.Log Session Subject"},
		{"Segmentation.Log", 1, "Segmentation Segmentation.Log"},
		{"Method", 1 << 30, "Method Segmentation Segmentation.Cell Segmentation.Log"},
	} {
		var names []string
		for _, table := range Around(p, tables[c.focus], c.depth).tables {
			names = append(names, table.Name)
		}
		slices.Sort(names)
		if got := strings.Join(names, " "); got != c.want {
			t.Errorf("%s at depth %d: got %s, want %s", c.focus, c.depth, got, c.want)
		}
	}
}

func TestUnknownFormatIsRefused(t *testing.T) {
	if err := (Diagram{}).Write(io.Discard, "svg"); !errors.Is(err, ErrFormat) {
		t.Errorf("got %v, want ErrFormat", err)
	}
}

func TestMermaidMarkupBecomesEntities(t *testing.T) {
	for text, want := range map[string]string{
		"Session.Note":   "Session.Note",
		"a_id = b_id":    "a_id = b_id",
		"__lab__":        "#95;#95;lab#95;#95;",
		"a$$x$$":         "a#36;#36;x#36;#36;",
		"\"]\n<b>#1;`é`": "#34;#93;#10;#60;b#62;#35;1#59;#96;é#96;",
	} {
		if got := mermaidText(text); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestGraphvizShowsTextAsWritten(t *testing.T) {
	if _, err := exec.LookPath("dot"); err != nil {
		t.Skip("Graphviz is not installed")
	}
	const text = `a"]; x -> y [label="<b>&amp;\N\`
	cmd := exec.CommandContext(t.Context(), "dot", "-Tsvg")
	cmd.Stdin = strings.NewReader(draw(t, Diagram{tables: []*model.Table{{Schema: text, Name: text}}}, DOT))
	out, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	var svg struct {
		Texts []string `xml:"g>g>text"`
	}
	if err := xml.Unmarshal(out, &svg); err != nil {
		t.Fatal(err)
	}
	if want := []string{text, text}; !slices.Equal(svg.Texts, want) {
		t.Errorf("got %q, want %q", svg.Texts, want)
	}
}
