"""Validates with xmlschema. xsd_test.go defines the lines that it reads and writes."""

import json
import multiprocessing
import sys

import xmlschema


def answer(line):
    question = json.loads(line)
    try:
        schemas = {side: xmlschema.XMLSchema10(question[side], allow="none") for side in ("writer", "reader")}
        return {side: [schema.is_valid(document) for document in question["documents"]] for side, schema in schemas.items()}
    except Exception as refusal:
        return {"refused": repr(refusal)[:300]}


if __name__ == "__main__":
    with multiprocessing.Pool() as pool:
        for result in pool.imap(answer, sys.stdin):
            print(json.dumps(result))
