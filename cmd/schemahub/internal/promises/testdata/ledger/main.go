// Ledger prints all that the stored format decides of a root, one line for
// each version. It is built against a release and against the work tree, so
// this file may use only what the first release exported.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/schemahub/schemahub/registry"
)

func main() {
	root := os.Args[1]
	configuration := os.Args[2]
	opened, err := registry.Open(context.Background(), root, registry.Options{Ref: "HEAD", ConfigFile: configuration, NoCache: true, KeepLastGood: true})
	if err != nil {
		log.Fatal(err)
	}
	for _, schema := range opened.Snapshot().AllSchemas() {
		deletion, _ := schema.Deleted()
		fmt.Printf("%s epoch=%d deleted=%s\n", schema.Address(), schema.Metadata().Epoch, deletion.ID)
		for _, version := range schema.History() {
			fmt.Printf("%s %s commit=%s files=%q withheld=%t\n", version.Address(), version.Digest(), version.Commit().ID, version.Files(), version.Withheld())
		}
	}
	printKafka(opened.Snapshot())
}
