//go:build unix && interop

package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/servertest"
	"github.com/schemahub/schemahub/gitstore/gittest"
)

// clientJob is what a program under testdata/kafka reads from standard input.
type clientJob struct {
	// Action is produce, for one record on each topic; consume, to print some Records;
	// or derive, to print the schemas that the client makes up from a value.
	Action   string `json:"action"`
	Registry string `json:"registry"`
	Login    string `json:"login"`
	Broker   string `json:"broker"`
	// Descriptors is a file from protoc. Avro and JSON are schemas, as an application would hold them.
	Descriptors string        `json:"descriptors"`
	Avro        string        `json:"avro"`
	JSON        string        `json:"json"`
	Topics      []clientTopic `json:"topics"`
	Cents       int           `json:"cents"`
	Records     int           `json:"records"`
}

type clientTopic struct {
	Name    string `json:"name"`
	Format  string `json:"format"`
	Setting string `json:"setting"`
}

var (
	languages = []string{"python", "node", "go"}
	// committedFor gives the schema of each format under testdata/kafka/schemas.
	committedFor = map[string]string{"avro": "shop/paid", "json": "shop/placed", "protobuf": "shop/order"}
)

func topicsOf(language string) (topics []clientTopic) {
	for format := range committedFor {
		for _, setting := range []string{"default", "lookup", "latest", "header"} {
			topics = append(topics, clientTopic{Name: language + "." + format + "." + setting, Format: format, Setting: setting})
		}
	}
	return topics
}

func (job clientJob) run(t *testing.T, language, action string) []byte {
	t.Helper()
	job.Action = action
	arguments := map[string][]string{
		"python": {servertest.Judge(t, "bin/python"), "testdata/kafka/client.py"},
		"node":   {gittest.Tool(t, "node"), "testdata/kafka/client.js"},
		"go":     {servertest.Judge(t, "bin/client")},
	}[language]
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	command := exec.CommandContext(ctx, arguments[0], arguments[1:]...)
	command.Env = append(os.Environ(), "NODE_PATH="+servertest.Judge(t, "node/node_modules"))
	command.Stdin = bytes.NewReader(gittest.Must(json.Marshal(job))(t))
	var complaints bytes.Buffer
	command.Stderr = &complaints
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s cannot %s: %v\n%s", language, action, err, &complaints)
	}
	return output
}

// produceAll has each client write one record to each of its topics.
func (job clientJob) produceAll(t *testing.T, cents int) {
	t.Helper()
	job.Cents = cents
	for _, language := range languages {
		job.Topics = topicsOf(language)
		job.run(t, language, "produce")
	}
}

// consumeAll has each client read the topics of one in another language, and wants a record for each of the sums.
func (job clientJob) consumeAll(t *testing.T, ahead int, sums ...int) {
	t.Helper()
	for i, producer := range languages {
		job.Topics = topicsOf(producer)
		job.Records = len(job.Topics) * len(sums)
		var got, want []string
		for _, topic := range job.Topics {
			for _, cents := range sums {
				want = append(want, fmt.Sprint(topic.Name, " ", cents))
			}
		}
		consumer := languages[(i+ahead)%len(languages)]
		for line := range bytes.Lines(job.run(t, consumer, "consume")) {
			var record struct {
				ID  string
				Sum struct{ Cents int }
			}
			if err := json.Unmarshal(line, &record); err != nil {
				t.Fatalf("%s: %v", line, err)
			}
			got = append(got, fmt.Sprint(record.ID, " ", record.Sum.Cents))
		}
		slices.Sort(got)
		slices.Sort(want)
		if !slices.Equal(got, want) {
			t.Errorf("%s read %q, want %q", consumer, got, want)
		}
	}
}

// commitSubjects gives each topic its schema. Where a client makes one up from the value, that is what has to be committed.
func commitSubjects(t *testing.T, repo *gittest.Repo, job clientJob) (names []string) {
	settings := "edition: 2\nsubjects:\n"
	for _, language := range languages {
		var derived map[string]string
		if err := json.Unmarshal(job.run(t, language, "derive"), &derived); err != nil {
			t.Fatal(err)
		}
		for _, topic := range topicsOf(language) {
			schema := committedFor[topic.Format]
			if text := derived[topic.Format]; text != "" && (topic.Setting == "default" || topic.Setting == "lookup") {
				schema = language + "/" + topic.Format
				repo.Write(schema+map[string]string{"avro": ".avsc", "json": ".schema.json"}[topic.Format], text)
			}
			settings += fmt.Sprintf("  %s-value: %s\n", topic.Name, schema)
			names = append(names, topic.Name)
		}
	}
	repo.CommitFiles("schemahub.yaml", settings)
	return names
}

func TestInteropConfluentsClientsWorkUnchanged(t *testing.T) {
	t.Parallel()
	repo := gittest.New(t)
	if err := os.CopyFS(repo.Dir, os.DirFS("testdata/kafka/schemas")); err != nil {
		t.Fatal(err)
	}
	scratch := t.TempDir()
	job := clientJob{
		Login: "key:secret", Broker: servertest.StartKafka(t), Descriptors: filepath.Join(scratch, "order.pb"),
		Avro: runIn(t, repo.Dir, "sh", "-c", "schemahub show --bundle shop/paid 2>/dev/null"),
		JSON: runIn(t, repo.Dir, "sh", "-c", "schemahub show --bundle shop/placed 2>/dev/null"),
	}
	// Confluent's Python package brings Google's .proto files with it.
	packages := gittest.Must(filepath.Glob(servertest.Judge(t, "lib/python*/site-packages")))(t)[0]
	runIn(t, repo.Dir, servertest.Judge(t, "bin/python"), "-m", "grpc_tools.protoc", "-I.", "-I"+packages, "--include_imports", "-o"+job.Descriptors, "shop/order.proto")
	tokens := filepath.Join(scratch, "tokens")
	if err := os.WriteFile(tokens, []byte("secret"), 0o600); err != nil {
		t.Fatal(err)
	}
	serveAfresh := func() *process {
		server := start(t, t.TempDir(), "schemahub", "serve", repo.Dir, "--ref", "main", "--token-file", tokens)
		job.Registry = server.url + "/confluent"
		return server
	}
	job.Registry = "http://127.0.0.1"
	createTopics(t, job.Broker, 1, nil, commitSubjects(t, repo, job)...)

	server := serveAfresh()
	job.produceAll(t, 1)
	job.consumeAll(t, 1, 1)

	// The applications keep their old schemas, and those that take the latest version get the new ones.
	for file, edit := range map[string][2]string{
		"shop/paid.avsc":          {`"type": "Money"}`, `"type": "Money"}, {"name": "note", "type": "string", "default": ""}`},
		"shop/placed.schema.json": {`"id": {`, `"note": {"type": "string"}, "id": {`},
		"shop/currency.proto":     {"EUR = 0;", "EUR = 0; GBP = 1;"},
	} {
		repo.Write(file, strings.Replace(string(gittest.Must(os.ReadFile(filepath.Join(repo.Dir, file)))(t)), edit[0], edit[1], 1))
	}
	evolved := repo.Commit("Evolve")
	gittest.Eventually(t, "the new commit", func() bool {
		return strings.Contains(fetch("GET", server.url+"/status", "", "Authorization", "Bearer secret"), evolved)
	})
	job.produceAll(t, 2)

	repo.Git("rm", "-r", "--quiet", ".")
	repo.Commit("Delete everything")
	if err := server.stop(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	serveAfresh()
	job.consumeAll(t, 2, 1, 2)
}
