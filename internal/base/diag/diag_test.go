package diag

import (
	"errors"
	"io"
	"strings"
	"testing"
)

func TestPositionsCountCharacters(t *testing.T) {
	const text = "ab\r\nüx\n"
	for offset, want := range map[int]Pos{
		-1: {"f", 1, 1, "ab"}, 2: {"f", 1, 3, "ab"}, 4: {"f", 2, 1, "üx"}, 6: {"f", 2, 2, "üx"}, 99: {"f", 3, 1, ""},
	} {
		if got := PosAt("f", text, offset); got != want {
			t.Errorf("offset %d is %#v, want %#v", offset, got, want)
		}
	}
}

func TestDetailPutsTheCaretUnderTheFault(t *testing.T) {
	reach := strings.Repeat("a", excerptReach)
	for _, test := range []struct {
		d    Diagnostic
		want string
	}{
		{Diagnostic{Message: "m"}, "m"},
		{Diagnostic{Pos: Pos{File: "f", Line: 2}, Message: "m", Warning: true}, "f:2: warning: m"},
		{Diagnostic{Pos: Pos{"f", 1, 4, "\t\x1büx"}, Message: "m"}, "f:1:4: m\n      üx\n       ^"},
		{
			Diagnostic{Pos: Pos{"f", 1, 141, reach + reach + "X" + reach + reach}, Message: "m"},
			"f:1:141: m\n    " + reach + "X" + reach[1:] + "\n    " + strings.Repeat(" ", excerptReach) + "^",
		},
	} {
		if got := test.d.Detail(); got != test.want {
			t.Errorf("got\n%s\nwant\n%s", got, test.want)
		}
	}
}

func TestAFaultKeepsItsInnermostPlaceAndItsCause(t *testing.T) {
	err := Shift(At(0, Faultf(2, "early %w", io.EOF)), func(inner int) int { return inner + 3 })
	if d := NewText("f", "one\ntwo").Place(err); d.Error() != "f:2:2: early EOF" || !errors.Is(d, io.EOF) {
		t.Errorf("got %v", d)
	}
	if At(1, nil) != nil || Shift(nil, nil) != nil {
		t.Error("no error became one")
	}
}

func TestAListFailsOnlyWithAnError(t *testing.T) {
	var l List
	if l.Warnf(Pos{File: "b", Line: 10}, "w"); l.Err() != nil {
		t.Error("a warning is an error")
	}
	l.Errorf(Pos{File: "b", Line: 9}, "e")
	l.Errorf(Pos{File: "a", Line: 11}, "e")
	if l.Sort(); l.Err() == nil || l.Error() != "a:11: e\nb:9: e\nb:10: warning: w" {
		t.Errorf("got %v", l.Err())
	}
}

func TestLimitsAllowTheirOwnValue(t *testing.T) {
	if longest := strings.Repeat("a", MaxText); CheckLength(longest) != nil || CheckLength(longest+"a") == nil {
		t.Error("the longest text is not MaxText")
	}
	if n := Nesting(MaxNesting - 1); n.Enter(0) != nil || n.Enter(0) == nil {
		t.Error("the deepest nesting is not MaxNesting")
	}
	if got, want := Quote(strings.Repeat("ü", 81)), `"`+strings.Repeat("ü", 80)+`"…`; got != want {
		t.Errorf("got %s", got)
	}
}

func TestNearestSuggestsOnlyWhatIsNear(t *testing.T) {
	names := []string{"session_id", "session_date", "rt", "x", "rig", "big"}
	for name, want := range map[string]string{
		"session_dat": "session_date", "SessionID": "session_id", "tr": "rt", "fig": "big", "y": "", "weight": "", "": "",
	} {
		if got, _ := Nearest(name, names); got != want {
			t.Errorf("for %q got %q, want %q", name, got, want)
		}
	}
}
