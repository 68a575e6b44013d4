package registry_test

import (
	"context"
	"fmt"
	"log"

	"github.com/schemahub/schemahub/registry"
)

func ExampleOpen() {
	reg, err := registry.Open(context.Background(), "../sample-repo", registry.Options{NoCache: true})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = reg.Close() }()

	fmt.Println(reg.Snapshot().Schema("orders", "placed").XID())
	// Output: /schemagroups/orders/schemas/placed
}

func ExampleSnapshot_Resolve() {
	reg, err := registry.Open(context.Background(), "../sample-repo", registry.Options{NoCache: true})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = reg.Close() }()

	target, err := reg.Snapshot().Resolve("https://schemas.example.com/schemagroups/orders/schemas/placed")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(target.Version.Path())

	_, err = reg.Snapshot().Resolve("orders/plaecd")
	fmt.Println(err)
	// Output:
	// schemas/orders/placed.schema.json
	// orders/plaecd: there is no such schema; did you mean orders/placed?
}

func ExampleSnapshot_Validate() {
	reg, err := registry.Open(context.Background(), "../sample-repo", registry.Options{NoCache: true})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = reg.Close() }()

	verdict, err := reg.Snapshot().Validate("orders/placed", []byte(`"an order"`), "application/json")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(verdict.Valid, verdict.Checked, verdict.Errors[0].KeywordLocation)
	// Output: false [data] /type
}
