"""Compiles with protoc, writes with one schema and reads with another. protobuf_test.go defines the lines that it reads and writes."""

import base64
import importlib.resources
import json
import os
import random
import sys
import tempfile

from google.protobuf import descriptor_pb2, descriptor_pool, json_format, message_factory
from google.protobuf.descriptor import FieldDescriptor as Field
from google.protobuf.message import DecodeError
from grpc_tools import protoc

SAMPLES = 12
VALUES = {
    Field.CPPTYPE_BOOL: [True],
    Field.CPPTYPE_INT32: [1, -2, 2**31 - 1],
    Field.CPPTYPE_INT64: [1, -2, 2**63 - 1, -(2**63)],
    Field.CPPTYPE_UINT32: [1, 2**32 - 1],
    Field.CPPTYPE_UINT64: [1, 2**64 - 1],
    Field.CPPTYPE_FLOAT: [1.5],
    Field.CPPTYPE_DOUBLE: [1.5, 1e300],
    Field.CPPTYPE_STRING: ["a", "é"],
}


def compile_file(name, import_paths):
    """Returns the files that protoc read, the one asked for last, or None."""
    known = str(importlib.resources.files("grpc_tools") / "_proto")
    with tempfile.NamedTemporaryFile() as output:
        options = ["--proto_path=" + path for path in import_paths + [known] if os.path.isdir(path)]
        if protoc.main(["protoc", *options, "--include_imports", "--descriptor_set_out=" + output.name, name]) != 0:
            return None
        return descriptor_pb2.FileDescriptorSet.FromString(output.read()).file


def message_classes(files):
    pool = descriptor_pool.DescriptorPool()
    for file in files:
        pool.Add(file)
    described = pool.FindFileByName(files[-1].name).message_types_by_name
    return {name: message_factory.GetMessageClass(descriptor) for name, descriptor in described.items()}


def is_map(field):
    return field.message_type is not None and field.message_type.GetOptions().map_entry


def scalar(field, dice):
    if field.enum_type is not None:
        return dice.choice(field.enum_type.values).number
    if field.type == Field.TYPE_BYTES:
        return dice.choice([b"a", b"\xff"])
    return dice.choice(VALUES[field.cpp_type])


def fill(message, dice, depth):
    message.SetInParent()
    if message.DESCRIPTOR.name in ("Timestamp", "Duration"):
        message.seconds = 86400
        return
    if message.DESCRIPTOR.name == "FieldMask":
        message.paths.append("a")
        return
    for field in dice.sample(list(message.DESCRIPTOR.fields), len(message.DESCRIPTOR.fields)):
        if field.is_required or (depth > 0 and dice.random() < 0.8):
            set_field(message, field, dice, depth - 1)


def set_field(message, field, dice, depth):
    held = getattr(message, field.name)
    if is_map(field):
        value = field.message_type.fields_by_name["value"]
        for key in ("j", "k"):
            if value.message_type is None:
                held[key] = scalar(value, dice)
            else:
                fill(held[key], dice, depth)
    elif field.is_repeated:
        for _ in range(2):
            if field.message_type is None:
                held.append(scalar(field, dice))
            else:
                fill(held.add(), dice, depth)
    elif field.message_type is None:
        setattr(message, field.name, scalar(field, dice))
    else:
        fill(held, dice, depth)


def items_of(message, field):
    """Returns a field's values as a list, whatever its cardinality. A map gives its entries."""
    held = getattr(message, field.name)
    if is_map(field):
        entry = message_factory.GetMessageClass(field.message_type)
        return [entry(key=key, value=held[key]) for key in sorted(held)]
    if field.is_repeated:
        return list(held)
    return [held] if not field.has_presence or message.HasField(field.name) else []


def loss(written, read):
    """Says which value the reader has a field for and does not get, or returns None."""
    for field, _ in written.ListFields():
        counterpart = read.DESCRIPTOR.fields_by_number.get(field.number)
        if counterpart is None:
            if field.name in read.DESCRIPTOR.fields_by_name:
                return f"{field.full_name} has another number"
            continue
        before = items_of(written, field)
        after = items_of(read, counterpart)
        if is_map(field) and not is_map(counterpart):
            # The entries of a map are written in no order.
            continue
        if len(before) != len(after):
            return f"{field.full_name}: {len(before)} values are read as {len(after)}"
        for was, now in zip(before, after):
            found = changed(field, was, counterpart, now)
            if found:
                return found
    return None


def changed(field, was, counterpart, now):
    if field.message_type is not None and counterpart.message_type is not None:
        return loss(was, now)
    if field.message_type is not None and isinstance(now, bytes):
        same = type(was).FromString(now) == was
    elif isinstance(was, str) and isinstance(now, bytes):
        same = was.encode() == now
    else:
        same = counterpart.message_type is None and was == now
    return None if same else f"{field.full_name}: {was!r} is read as {now!r}"


def read_json(text, written, reader):
    try:
        return loss(written, json_format.Parse(text, reader(), ignore_unknown_fields=True))
    except json_format.ParseError as failure:
        return str(failure)


def exchange(writers, readers, dice):
    result = {"samples": []}
    for name in writers:
        for _ in range(SAMPLES):
            written = writers[name]()
            fill(written, dice, 3)
            binary = written.SerializeToString()
            text = json_format.MessageToJson(written, indent=None)
            try:
                read = readers[name].FromString(binary)
                parses = read.IsInitialized()
            except DecodeError:
                parses = False
            failure = loss(written, read) if parses else f"{name} {text} cannot be parsed"
            result["binaryFailure"] = result.get("binaryFailure") or failure
            result["jsonFailure"] = result.get("jsonFailure") or read_json(text, written, readers[name])
            result["samples"].append({"message": name, "binary": base64.b64encode(binary).decode(), "json": text, "readerParses": parses})
    return result


def answer(question):
    writer = compile_file(question["file"], question["writer"])
    if question["reader"] is None:
        return {"refused": True} if writer is None else {"packages": [file.package for file in writer[:-1]]}
    reader = compile_file(question["file"], question["reader"])
    if writer is None or reader is None:
        return {"refused": True}
    return exchange(message_classes(writer), message_classes(reader), random.Random(question["seed"]))


for line in sys.stdin:
    print(json.dumps(answer(json.loads(line))))
