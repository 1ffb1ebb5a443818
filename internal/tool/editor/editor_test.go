package editor_test

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"gopkg.in/yaml.v3"

	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/internal/tool/editor"
	"github.com/djgen/djgen/schemaparse"
)

func validate(t *testing.T, schema, text string) error {
	t.Helper()
	document, err := jsonschema.UnmarshalJSON(strings.NewReader(schema))
	labtest.Must(t, err)
	compiler := jsonschema.NewCompiler()
	labtest.Must(t, compiler.AddResource("schema.json", document))
	var content yaml.Node
	labtest.Must(t, yaml.Unmarshal([]byte(text), &content))
	return compiler.MustCompile("schema.json").Validate(asJSON(content.Content[0]))
}

// asJSON reads YAML as an editor does, for which a date is a string.
func asJSON(n *yaml.Node) any {
	switch {
	case n.Kind == yaml.MappingNode:
		object := map[string]any{}
		for pair := range slices.Chunk(n.Content, 2) {
			object[pair[0].Value] = asJSON(pair[1])
		}
		return object
	case n.Kind == yaml.SequenceNode:
		list := []any{}
		for _, item := range n.Content {
			list = append(list, asJSON(item))
		}
		return list
	case n.Tag == "!!null":
		return nil
	case n.Tag == "!!bool":
		return n.Value == "true"
	}
	return n.Value
}

func TestTheProjectsFilesAreValid(t *testing.T) {
	for pattern, schema := range map[string]string{
		"example/djgen.yaml": editor.Config, "templates/init/djgen.yaml": editor.Config, "internal/testkit/labtest/djgen.yaml": editor.Config,
		"example/schema/*.yaml": editor.Schema, "templates/init/lab.yaml": editor.Schema, "internal/testkit/labtest/schema/*.yaml": editor.Schema,
		"testdata/released/schema/*.yaml": editor.Schema,
	} {
		paths, err := filepath.Glob("../../../" + pattern)
		if err != nil || len(paths) == 0 {
			t.Fatalf("nothing matches %s", pattern)
		}
		for _, path := range paths {
			text, err := os.ReadFile(path)
			labtest.Must(t, err)
			err = validate(t, schema, string(text))
			if err != nil {
				t.Errorf("%s: %v", path, err)
			}
		}
	}
}

// node is as much of a JSON Schema as leads to its objects.
type node struct {
	Properties           map[string]node
	AdditionalProperties json.RawMessage
	Items                *node
	AnyOf                []node
}

// keySets lists the keys of each object that has fixed ones.
func (n node) keySets() (sets []string) {
	below := slices.Concat(n.AnyOf, slices.Collect(maps.Values(n.Properties)))
	var values node
	if json.Unmarshal(n.AdditionalProperties, &values) == nil {
		below = append(below, values)
	}
	if n.Items != nil {
		below = append(below, *n.Items)
	}
	for _, child := range below {
		sets = append(sets, child.keySets()...)
	}
	if n.Properties != nil {
		sets = append(sets, strings.Join(slices.Sorted(maps.Keys(n.Properties)), " "))
	}
	slices.Sort(sets)
	return sets
}

var knownKeys = regexp.MustCompile(`the keys are (.*)`)

func TestTheSchemasHaveTheKeysThatDjgenReads(t *testing.T) {
	// With an unknown key in each mapping, djgen lists the known ones.
	const config = "{zzzzz: 1, schema: s, python: {zzzzz: 1}}"
	const schema = `{zzzzz: 1, schema: s, queries: {Q: {zzzzz: 1, query: T}},
		tables: {T: {zzzzz: 1, definition: "run : int", parts: {P: {zzzzz: 1, definition: "-> master"}}}},
		collections: {zzzzz: 1, attribute: T.run, chains: {c: [{zzzzz: 1, name: r}]}}}`
	write := func(text string) string {
		path := filepath.Join(t.TempDir(), "file.yaml")
		labtest.Must(t, os.WriteFile(path, []byte(strings.ReplaceAll(text, "\t", " ")), 0o600))
		return path
	}
	_, inConfig := schemaparse.ReadConfig(write(config))
	_, inSchema := schemaparse.Load(write(schema))
	for published, faults := range map[string]schemaparse.Diagnostics{editor.Config: inConfig, editor.Schema: inSchema} {
		var read []string
		for _, fault := range faults {
			if match := knownKeys.FindStringSubmatch(fault.Message); match != nil {
				read = append(read, strings.Join(slices.Sorted(strings.SplitSeq(match[1], ", ")), " "))
			}
		}
		slices.Sort(read)
		var root node
		labtest.Must(t, json.Unmarshal([]byte(published), &root))
		if got := root.keySets(); !slices.Equal(got, read) {
			t.Errorf("the JSON Schema has %q, and djgen reads %q", got, read)
		}
	}
	if validate(t, editor.Config, config) == nil || validate(t, editor.Schema, strings.ReplaceAll(schema, "\t", " ")) == nil {
		t.Error("an editor would accept unknown keys")
	}
}
