// Generate runs the generator of jet or of ent:
//
//	generate jet DSN FOLDER
//	generate ent SCHEMA FOLDER PACKAGE
package main

import (
	"log"
	"os"
	"unicode"

	"entgo.io/ent/entc"
	"entgo.io/ent/entc/gen"
	"github.com/go-jet/jet/v2/generator/metadata"
	jet "github.com/go-jet/jet/v2/generator/mysql"
	"github.com/go-jet/jet/v2/generator/template"
	"github.com/go-jet/jet/v2/mysql"
	_ "github.com/go-sql-driver/mysql"
)

func main() {
	var err error
	switch args := os.Args[1:]; {
	case len(args) == 3 && args[0] == "jet":
		err = jet.GenerateDSN(args[1], args[2], template.Default(mysql.Dialect).UseSchema(manualTables))
	case len(args) == 4 && args[0] == "ent":
		err = entc.Generate(args[1], &gen.Config{Target: args[2], Package: args[3]})
	default:
		log.Fatal("usage: generate jet DSN FOLDER | generate ent SCHEMA FOLDER PACKAGE")
	}
	if err != nil {
		log.Fatal(err)
	}
}

// manualTables leaves out tables such as #run and ~lineage, for which jet writes files that Go ignores.
func manualTables(s metadata.Schema) template.Schema {
	skip := func(t metadata.Table) bool { return !unicode.IsLetter(rune(t.Name[0])) }
	return template.DefaultSchema(s).
		UseModel(template.DefaultModel().UseTable(func(t metadata.Table) template.TableModel {
			model := template.DefaultTableModel(t)
			model.Skip = skip(t)
			return model
		})).
		UseSQLBuilder(template.DefaultSQLBuilder().UseTable(func(t metadata.Table) template.TableSQLBuilder {
			builder := template.DefaultTableSQLBuilder(t)
			builder.Skip = skip(t)
			return builder
		}))
}
