package djimpl_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/testkit/labtest/gen/kinds"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/djimpl"
)

func TestTheBytesOfAKeySurviveJSON(t *testing.T) {
	type plain kinds.OddKey // as it was without its methods
	for raw, want := range map[string]string{"\xff\x01": `"raw":{"base64":"/wE="}`, "a<\x00é": `"raw":"a\u003c\u0000é"`, "": `"raw":""`} {
		key := kinds.OddKey{Code: "ab", Money: dj.NewDecimal(125, -2), Day: dj.NewDate(2024, 1, 5), Raw: raw}
		text, err := json.Marshal(key)
		if err != nil || !strings.Contains(string(text), want) {
			t.Errorf("%q gives %s, %v; want %s", raw, text, err, want)
		}
		var back kinds.OddKey
		if err := json.Unmarshal(text, &back); err != nil || back != key {
			t.Errorf("%s gives %#v, %v", text, back, err)
		}
		if before, _ := json.Marshal(plain(key)); !strings.Contains(want, "base64") && string(before) != string(text) {
			t.Errorf("the form of valid text changed from %s to %s", before, text)
		}
	}
	for _, text := range []string{`{"raw":{}}`, `{"raw":{"base64":"?"}}`, `{"raw":1}`, `[]`} {
		if err := json.Unmarshal([]byte(text), new(kinds.OddKey)); err == nil {
			t.Errorf("%s is accepted", text)
		}
	}
}

func TestTheKeyOfAGroupMayHoldNullBytes(t *testing.T) {
	type key struct{ Raw dj.Null[string] }
	for _, k := range []key{{}, {dj.Some("\xff")}, {dj.Some("")}} {
		text, err := djimpl.MarshalKey(k, "Raw")
		back := key{dj.Some("other")}
		if err != nil || djimpl.UnmarshalKey(text, &back, "Raw") != nil || back != k {
			t.Errorf("%#v gives %s and %#v, %v", k, text, back, err)
		}
	}
}
