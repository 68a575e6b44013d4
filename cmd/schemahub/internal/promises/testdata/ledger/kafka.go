//go:build kafka

package main

import (
	"encoding/json"
	"fmt"
	"log"
	"net/http"
	"net/url"
	"slices"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/confluent"
)

// printKafka prints each version's ids, and each subject's versions. Look-ups are no part of the stored format.
func printKafka(snapshot *registry.Snapshot) {
	api := confluent.New(snapshot)
	live, _ := get[[]string](api, "/subjects", "")
	subjects, _ := get[[]string](api, "/subjects", "deleted=true")
	for _, schema := range snapshot.AllSchemas() {
		subjects = append(subjects, schema.Subjects()...)
		for _, version := range schema.History() {
			if id, ok := version.ConfluentID(); ok {
				fmt.Printf("%s kafka-id=%d guid=%s imported=%d\n", version.Address(), id.ID, id.GUID, id.Imported)
			}
		}
	}
	slices.Sort(subjects)
	for _, subject := range slices.Compact(subjects) {
		path := "/subjects/" + url.PathEscape(subject) + "/versions"
		served, _ := get[[]int](api, path, "")
		all, _ := get[[]int](api, path, "deleted=true")
		fmt.Printf("subject:%s listed=%t served=%v\n", subject, slices.Contains(live, subject), served)
		printVersion(api, subject, path, "latest")
		for _, number := range all {
			printVersion(api, subject, path, fmt.Sprint(number))
		}
	}
}

func printVersion(api *confluent.API, subject, path, name string) {
	type reference struct {
		Name, Subject string
		Version       int
	}
	type version struct {
		Version, ID      int
		GUID, SchemaType string
		References       []reference
	}
	answer, status := get[version](api, path+"/"+name, "deleted=true")
	fmt.Printf("subject:%s@%s status=%d %+v\n", subject, name, status, answer)
}

// get gives the zero value with any status but 200.
func get[T any](api *confluent.API, path, query string) (value T, status int) {
	response := api.Answer(confluent.Request{Method: http.MethodGet, Path: path, RawQuery: query})
	if response.Status == http.StatusOK {
		if err := json.Unmarshal(response.Body, &value); err != nil {
			log.Fatalf("%s: %v", path, err)
		}
	}
	return value, response.Status
}
