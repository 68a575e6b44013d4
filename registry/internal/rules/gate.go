package rules

var gate = &topic{title: "The gate"}

const (
	oneValue    = `{"enum": [1]}`
	twoValues   = `{"enum": [1, 2]}`
	checking    = "schemahub check"
	enforcing   = "defaults: {compatibility: backward, compatibilityauthority: server}"
	routing     = "events: [{type: com.example.a, schema: default/a}]"
	capturedOne = `{"specversion": "1.0", "id": "1", "source": "/", "type": "com.example.a", "data": 2}`
)

// What the gate finds, besides faults in files and changes in schemas.
var (
	SchemaDeleted = gate.define("schema-deleted", Error,
		"A schema is deleted or excluded while services may still use it. In an audit of the history this is a warning.",
		committed(jsonFile, "{}").then("rm a.schema.json", checking))
	IDChanged = gate.define("id-changed", Error,
		"A schema moves to another id, which deletes the old one.",
		committed(jsonFile, "{}").then("mv a.schema.json b.schema.json", checking))
	DefinitionRemoved = gate.define("definition-removed", Error,
		"A part that addresses can name is gone: a fragment that an events rule validates against, a type of an Avro IDL file, or a named schema of an API description.",
		edit(jsonFile, `{"$defs": {"a": {}}}`, `{"$defs": {"b": {}}}`).with(configFile, `events: [{type: com.example.a, schema: "default/a#/$defs/a"}]`))
	SubjectRemoved = gate.define("subject-removed", Error,
		"A configured Kafka subject is gone. Stored records keep their ids, but producers can no longer look it up.",
		edit(configFile, "subjects: {a-value: default/a}", "subjects: {}").with(jsonFile, "{}"))
	NameRemoved = gate.define("name-removed", Warning,
		"An event type has no schema any more, so its events go unchecked. Or an automatic Kafka subject or a nested type's name is gone, or an id now needs a fragment.",
		edit(configFile, routing, "events: []").with(jsonFile, "{}"))
	NameRebound = gate.define("name-rebound", Error,
		"An event type, an $id or a pinned id leads to other content, which is not compatible with what it led to. "+
			"This is a warning where an event type gains a schema for a part that had none.",
		edit(configFile, routing, "events: [{type: com.example.a, schema: default/b}]").with(jsonFile, twoValues).with("b.schema.json", oneValue))
	SubjectRenumbered = gate.define("subject-renumbered", Error,
		"A Kafka subject is given another schema, so its version numbers would mean other content. Producers that still send the old schema fail, "+
			"and so do Connect's sinks on old records. This is a warning for an automatic subject.",
		edit(configFile, "subjects: {a-value: default/a}", "subjects: {a-value: default/b}").with(jsonFile, oneValue).with("b.schema.json", twoValues))
	ReadersFirst = gate.define("readers-first", Warning,
		"A field is dropped, or is no longer required. That is backward compatible, and still breaks whoever reads the field.",
		edit(jsonFile, `{"required": ["a"]}`, "{}"))
	NotGated = gate.define("not-gated", Warning,
		"The change edits files that look like schemas, but are excluded or not recognised, so nothing was compared.",
		edit(jsonFile, twoValues, oneValue).with(configFile, "exclude: [a.schema.json]"))
	SubjectRebound = gate.define("subject-rebound", Error,
		"A Kafka subject is given another schema, which is not compatible with the one that its topic's records have.",
		edit(configFile, "subjects: {a-value: default/a}", "subjects: {a-value: default/b}").with(jsonFile, twoValues).with("b.schema.json", oneValue))
	MessageMoved = gate.define("message-moved", Warning,
		"A Protobuf message of a configured Kafka subject has another position in its file. Records name their message by position, so a producer "+
			"that takes the latest id with older generated code mislabels them.",
		edit(protoFile, "message A {}", "message B {} message A {}").with(configFile, "subjects: {a-value: default/a}"))
	OperationNotCompared = gate.define("operation-not-compared", Warning,
		"An operation of an API description, or a message of an Avro protocol, is changed or gone. Only schemas are compared, so someone has to review that.",
		edit("a.avdl", "protocol A { void ping(); }", "protocol A { void ping(int times); }"))
	Withheld = gate.define("withheld", Error,
		"Policy keeps a committed version from being served, because it is not valid or has a break. The last good version stays the default.",
		committed(jsonFile, `{"type": "strng"}`).with(configFile, "defaults: {validation: true}").then("schemahub lint"))
	PolicyUnmet = gate.define("policy-unmet", Error,
		"The change switches on a policy that a schema's current version does not meet.",
		edit(configFile, "id: a", "defaults: {validation: true}").with(jsonFile, `{"type": "strng"}`))
	SchemaExempted = gate.define("schema-exempted", Warning,
		"The change sets a schema's compatibility to none, so later changes to it pass without being compared.",
		edit(configFile, "id: a", "defaults: {compatibility: none}").with(jsonFile, "{}"))
	HistoryRewritten = gate.define("history-rewritten", Error,
		"A version that has been served would change or go, although stored events may point at it. A running server refuses such a tip.",
		edit(configFile, "id: a", "files: [{path: a.schema.json, format: JsonSchema/draft-07}]").with(jsonFile, "{}"))
	Uncompared = gate.define("uncompared", Warning,
		"A version was not compared with the one before it, because that one is broken.",
		edit(jsonFile, `{"type": "strng"}`, `{"type": "string"}`))
	OutOfReach = gate.define("out-of-reach", Error,
		"The verdict needs a commit or a file that this clone lacks, so there is none, and the exit status is 2.",
		committed(jsonFile, "{}").then("git commit -q --allow-empty -m Later", "git clone -q --depth 1 file://$PWD shallow", "schemahub audit history --repo shallow"))
	BaseMoved = gate.define("base-moved", Warning,
		"The base has changed a file that the branch changes too, so the merged file is not the one that was checked.",
		edit(jsonFile, oneValue, twoValues).then("git commit -qam Later", "git switch -qc change HEAD~", `echo '{"enum": [1, 3]}' > a.schema.json`, checking))
	SquashNeeded = gate.define("squash-needed", Warning,
		"Merging commit by commit makes a version of each commit, and would not serve what was checked.",
		edit(jsonFile, oneValue, `{"enum": [1, 9]}`).with(configFile, enforcing).
			then("git switch -qc change && git commit -qam Slip", "echo '"+twoValues+"' > a.schema.json", checking))
	BaseIsHead = gate.define("base-is-head", Warning,
		"The base is this very branch, so its commits were not compared with anything.",
		committed(jsonFile, "{}").then(checking))
	ReplayFails = gate.define("replay-fails", Error,
		"Captured events that pass today would fail after the change.",
		edit(jsonFile, twoValues, oneValue).with(configFile, routing).with("events.jsonl", capturedOne).then(checking+" --replay events.jsonl"))
	ReplayUnchecked = gate.define("replay-unchecked", Warning,
		"Some captured events already fail, and so say nothing about the change.",
		edit(jsonFile, oneValue, twoValues).with(configFile, routing).with("events.jsonl", capturedOne).then(checking+" --replay events.jsonl"))
)

var history = &topic{title: "Exports and running servers"}

const (
	exporting = "schemahub export > earlier.txt"
	auditing  = "schemahub audit history --against earlier.txt"
)

// What an earlier export, or a server that follows a ref, shows of the history.
var (
	VersionChanged = history.define("version-changed", Error,
		"A version has other content than an earlier export holds, so history was rewritten.",
		edit(jsonFile, oneValue, twoValues).then(exporting, "git commit -qam After --amend", auditing))
	VersionVanished = history.define("version-vanished", Error,
		"A version of an earlier export is no longer served.",
		committed(jsonFile, "{}").then(exporting, "git mv a.schema.json b.schema.json", "git commit -qm After --amend", auditing))
	VersionUnverified = history.define("version-unverified", Error,
		"A version of an earlier export could not be compared, for lack of its content on either side. For a draft this is a warning.",
		committed(jsonFile, "{}").then(`echo '{"schemagroups": {"default": {"schemas": {"a": {}}}}}' > earlier.txt`, auditing))
	ReloadFailed = history.define("reload-failed", Error,
		"A running server could not read the repository again. It keeps what it served, and tries again.",
		committed(jsonFile, "{}").then(
			"schemahub serve --ref main --addr 127.0.0.1:0 > log 2>&1 &",
			"until grep -qs listening log; do sleep 0.1; done",
			"git branch --move main trunk",
			"until grep reload-failed log; do sleep 0.1; done; kill $!"))
)
