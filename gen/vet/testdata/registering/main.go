package main // want package:"queries"

import (
	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/gen/vet/testdata/library"
	"github.com/djgen/djgen/runtime/dj"
)

func main() {
	_ = dj.RegisterFunction(dj.Function{Name: "Soundex", Params: []string{"varchar(255)"}, Result: "varchar(4)"})
	_ = library.Sounds
	_ = dj.SQL(colony.Subject, "SOUNDEX(notes) = 'B2'")
	_ = dj.SQL(colony.Subject, "sounds(notes) = 'B2'") // want `unknown function "sounds"`
}
