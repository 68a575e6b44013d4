// The Ajv baseline. Each input line loads a schema and documents, or asks for a timed run.
const editions = [["draft-04", "ajv-draft-04"], ["2019-09", "ajv/dist/2019"], ["2020-12", "ajv/dist/2020"], ["", "ajv"]];
let validate;
let documents;

require("readline").createInterface({ input: process.stdin }).on("line", (line) => {
  const request = JSON.parse(line);
  if (request.Schema) {
    const schema = JSON.parse(request.Schema);
    const Ajv = require(editions.find(([mark]) => (schema.$schema ?? "").includes(mark))[1]);
    const ajv = new Ajv({ strict: false, validateSchema: false, logger: false });
    require("ajv-formats")(ajv);
    validate = ajv.compile(schema);
    documents = request.Documents.map((text) => Buffer.from(text));
  }
  const start = performance.now();
  let rounds = 0;
  do {
    for (let i = 0; i < 10; i++, rounds++) {
      for (const bytes of documents) if (!validate(JSON.parse(bytes.toString()))) throw new Error("Ajv rejects a valid document");
    }
  } while (performance.now() - start < request.Milliseconds);
  console.log(rounds / ((performance.now() - start) / 1000));
});
