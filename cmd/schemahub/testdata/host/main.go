// Host embeds the registry, and has its own google/type/money.proto. It prints
// each version of a root, and its verdict on one document.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/schemahub/schemahub/registry"
)

// init does what a generated package does. This Money has no fields, so a verdict would show that it was used.
func init() {
	if os.Getenv("HOST_WITHOUT_MONEY") != "" {
		return
	}
	file, err := protodesc.NewFile(&descriptorpb.FileDescriptorProto{
		Name: new("google/type/money.proto"), Package: new("google.type"), Syntax: new("proto3"),
		MessageType: []*descriptorpb.DescriptorProto{{Name: new("Money")}},
	}, nil)
	if err == nil {
		err = protoregistry.GlobalFiles.RegisterFile(file)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	opened, err := registry.Open(context.Background(), os.Args[1], registry.Options{CacheDir: os.Args[2]})
	if err != nil {
		fmt.Println("not opened:", err)
		return
	}
	defer opened.Close()
	snapshot := opened.Snapshot()
	for _, schema := range snapshot.AllSchemas() {
		for _, version := range schema.History() {
			id, _ := version.ConfluentID()
			fmt.Printf("stored: %s %s %d withheld=%t\n", version.Address(), version.Digest(), id.ID, version.Withheld())
		}
	}
	verdict, err := snapshot.Validate("shop/p", []byte(`{"f": {"units": "1"}}`), "application/json")
	if err != nil {
		fmt.Println("no verdict:", err)
		return
	}
	fmt.Printf("valid=%t warnings=%d\n", verdict.Valid, len(verdict.Warnings))
}
