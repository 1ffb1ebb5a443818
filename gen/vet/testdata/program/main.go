package main // want package:"queries" `does not register what .*library.go:\d+ calls: unknown function "soundex"`

import (
	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/gen/vet/testdata/library"
	"github.com/djgen/djgen/runtime/dj"
)

func main() {
	_ = library.Sounds
	_ = dj.SQL(colony.Subject, "lenght(notes) > 1") // want `unknown function "lenght"`
}
