"""Writes data with one schema and reads it with another. avro_test.go defines the lines that it reads and writes."""

import base64
import io
import json
import sys

import fastavro


def answer(question):
    try:
        writer = fastavro.parse_schema(json.loads(question["writer"]))
        reader = fastavro.parse_schema(json.loads(question["reader"]))
    except Exception as refusal:
        return {"refused": repr(refusal)}
    for record in question["written"] or []:
        value = fastavro.schemaless_reader(io.BytesIO(base64.b64decode(record)), writer, return_named_type=True)
        written = io.BytesIO()
        fastavro.schemaless_writer(written, writer, value)
        written.seek(0)
        try:
            fastavro.schemaless_reader(written, writer, reader)
        except Exception as failure:
            return {"failure": repr(failure)[:300]}
    return {}


for line in sys.stdin:
    print(json.dumps(answer(json.loads(line))))
