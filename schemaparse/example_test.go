package schemaparse_test

import (
	"context"
	"fmt"
	"log"

	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/sqlite"

	"github.com/djgen/djgen/schemaparse"
)

func ExampleLoad() {
	pipeline, faults := schemaparse.Load("../testdata/lab/schema")
	if err := faults.Err(); err != nil {
		log.Fatal(err)
	}
	for _, schema := range pipeline.Schemas {
		fmt.Println(schema.Name, len(schema.Tables))
	}
	// Output:
	// behavior 7
	// colony 7
}

func ExampleFindConfig() {
	fmt.Println(schemaparse.FindConfig("testdata/project/schema"))
	// Output: testdata/project/djgen.yaml <nil>
}

func ExampleReadConfig() {
	config, faults := schemaparse.ReadConfig("testdata/project/djgen.yaml")
	if err := faults.Err(); err != nil {
		log.Fatal(err)
	}
	fmt.Println(config.Out)
	// Output: testdata/project/gen
}

func ExampleConfig_Load() {
	config, faults := schemaparse.ReadConfig("testdata/project/djgen.yaml")
	pipeline, more := config.Load()
	if err := append(faults, more...).Err(); err != nil {
		log.Fatal(err)
	}
	fmt.Println(pipeline.Tables()[0].FullName())
	// Output: colony.Cage
}

func ExampleLink() {
	drafts := []schemaparse.Draft{
		{Schema: "lab", Name: "Session", Text: schemaparse.NewText("session", "-> Subject")},
		{Schema: "lab", Name: "Subject", Text: schemaparse.NewText("subject", "subject_id : itn32")},
	}
	_, failures, faults := schemaparse.Link(drafts, nil)
	for _, f := range failures {
		fmt.Println(drafts[f.Draft].Name, "is left out because of", drafts[f.Cause].Name)
	}
	fmt.Println(faults)
	// Output:
	// Session is left out because of Subject
	// Subject is left out because of Subject
	// subject:1:14: unknown type "itn32"; did you mean "int32"?
}

func ExampleFormat() {
	pipeline, faults := schemaparse.Load("testdata/project/schema")
	if err := faults.Err(); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s", schemaparse.Format(pipeline)["colony.yaml"])
	// Output:
	// schema: colony
	// tables:
	//   Cage:
	//     definition: |
	//       cage : varchar(8)   # as on its label
}

func ExampleImporter_FromDB() {
	ctx := context.Background()
	db, err := sqlite.Open(ctx, "sqlite::memory:")
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()
	if err := dj.Declare(ctx, db, colony.Schema); err != nil {
		log.Panic(err)
	}
	pipeline, _, faults := schemaparse.Importer{}.FromDB(ctx, db, "colony")
	fmt.Println(len(pipeline.Tables()), faults.Err())
	// Output: 4 <nil>
}
