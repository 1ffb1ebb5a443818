// This program has only the driver. The others are measured against it.
package main

import (
	"database/sql"
	"fmt"
	"os"

	_ "github.com/go-sql-driver/mysql"
)

func main() {
	db, err := sql.Open("mysql", os.Args[1])
	if err != nil {
		panic(err)
	}
	var species string
	err = db.QueryRow("SELECT species FROM subject WHERE subject_id = ?", 1).Scan(&species)
	fmt.Println(species, err)
}
