"""Makes the JSON Schemas in schemas/ from the models. `scripts/schemas` runs this.

They describe what people may write, which is more than what the models hold once it is read.
"""

import json
import re

from pydantic.json_schema import GenerateJsonSchema

from bridge.config.schema import ConfigSchema
from bridge.documents.scalars import FLAGS, unit_factors
from bridge.mapping.bms.schema import BmsSchema
from bridge.mapping.can.schema import CanSchema
from bridge.mapping.catalog import built_in_profiles
from bridge.mapping.served.schema import RegisterSchema
from tests.docs.key_descriptions import Manual, pages_from
from tests.support.command import ROOT

DRAFT = "http://json-schema.org/draft-07/schema#"
KINDS = {
    "bms": (BmsSchema, "bms-profiles.md"),
    "can": (CanSchema, "can-profiles.md"),
    "modbus": (RegisterSchema, "register-maps.md"),
}
WHOLE = r"[-+]?[0-9]+|0[xX][0-9a-fA-F]+"
FRACTION = r"[-+\u2212]?([0-9]+[.,]?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?"
SCALAR = {"type": ["string", "number", "boolean"]}
BOUNDS = {"ge": "minimum", "le": "maximum", "gt": "exclusiveMinimum", "lt": "exclusiveMaximum"}


def text(pattern):
    return {"type": "string", "pattern": rf"^\s*({pattern})\s*$"}


def in_any_case(words):
    """The patterns of JSON Schema have no flag for that."""
    either_case = (re.sub("[a-z]", lambda it: f"[{it[0]}{it[0].upper()}]", word) for word in words)
    return "|".join(either_case)


def either(*forms):
    flat = [it for form in forms for it in (form["anyOf"] if form.keys() == {"anyOf"} else [form])]
    return {"anyOf": [form for index, form in enumerate(flat) if form not in flat[:index]]}


class AsWritten(GenerateJsonSchema):
    def int_schema(self, schema):
        return either(super().int_schema(schema), text(WHOLE))

    def float_schema(self, schema):
        return either(super().float_schema(schema), text(FRACTION))

    def bool_schema(self, schema):
        return either(super().bool_schema(schema), text(in_any_case(FLAGS)))

    def literal_schema(self, schema):
        words = schema["expected"]
        return either({"enum": words}, text(in_any_case(map(str, words))))

    def list_schema(self, schema):
        listed = super().list_schema(schema)
        return listed if listed.get("minItems", 0) > 1 else either(listed, listed["items"])

    def dict_schema(self, schema):
        found = super().dict_schema(schema)
        # A key that is a number in YAML is a text in JSON.
        found.pop("propertyNames", None)
        return found

    def function_before_schema(self, schema):
        parser, inner = schema["function"]["function"], schema["schema"]
        if inner["type"] in ("dataclass", "call"):
            return dict(SCALAR)
        result = self.generate_inner(inner)
        if units := getattr(parser, "units", None):
            return either(result, text(rf"{FRACTION}\s*({in_any_case(unit_factors(units))})?"))
        return either(result, *getattr(parser, "forms", [SCALAR]))

    def function_plain_schema(self, schema):
        return either(*getattr(schema["function"]["function"], "forms", [{}]))

    def is_instance_schema(self, schema):
        return dict(SCALAR)

    def dataclass_schema(self, schema):
        return dict(SCALAR)

    def default_schema(self, schema):
        found, default = self.generate_inner(schema["schema"]), schema.get("default")
        return found | {"default": default} if isinstance(default, str | int | float) else found

    def field_title_should_be_set(self, schema):
        return False


def definitions(model, pages, prefix=""):
    """Every model that `model` reaches, described, and a reference to `model` itself."""
    template = f"#/definitions/{prefix}{{model}}"
    root = model.model_json_schema(ref_template=template, schema_generator=AsWritten)
    found = root.pop("$defs", {}) | {model.__name__: root}
    parents = {
        name: key
        for it in found.values()
        for key, value in it.get("properties", {}).items()
        for name in re.findall(rf'definitions/{prefix}(\w+)"', json.dumps(value))
    }
    manual = Manual(pages)
    for name, definition in found.items():
        definition.pop("title", None)
        properties = definition.get("properties", {})
        for key, value in properties.items():
            said = value.get("description") or manual.describe(parents.get(name), key, properties)
            # Beside a reference, this draft ignores every other word.
            properties[key] = {"allOf": [value]} if "$ref" in value else value
            properties[key] |= {"description": said} if said else {}
    reference = {"$ref": template.format(model=model.__name__)}
    return {prefix + name: with_standard_bounds(it) for name, it in found.items()}, reference


def with_standard_bounds(node):
    """pydantic keeps its own names for a bound that it applies after a validator."""
    if isinstance(node, list):
        return [with_standard_bounds(it) for it in node]
    if not isinstance(node, dict):
        return node
    return {BOUNDS.get(key, key): with_standard_bounds(it) for key, it in node.items()}


def as_change(node):
    """Under `extends`, a mapping may leave out any key or remove it with null. Lists stay whole."""
    if "$ref" in node:
        return {"$ref": f"{node['$ref']}.change"}
    changed = {key: it for key, it in node.items() if key not in ("required", "minProperties")}
    for key in {"anyOf", "allOf"} & node.keys():
        changed[key] = [as_change(it) for it in node[key]]
    if "properties" in node:
        changed["properties"] = {key: or_null(it) for key, it in node["properties"].items()}
    if isinstance(node.get("additionalProperties"), dict):
        changed["additionalProperties"] = or_null(node["additionalProperties"])
    return changed


def or_null(node):
    changed = as_change(node)
    said = {key: changed.pop(key) for key in ("description", "default") if key in changed}
    return either(changed, {"type": "null"}) | said


def configuration():
    found, _ = definitions(ConfigSchema, pages_from("configuration.md"))
    for name, folder in (("SourceSchema", "bms"), ("TargetSchema", "inverter")):
        found[name]["properties"]["profile"]["examples"] = list(built_in_profiles(folder))
    root = found.pop("ConfigSchema")
    return {"$schema": DRAFT, "title": "bms-bridge configuration", **root, "definitions": found}


def profile():
    found, whole, changes = {}, [], []
    for kind, (model, page) in KINDS.items():
        own, reference = definitions(model, pages_from(page, "profiles.md"), f"{kind}.")
        root = own[f"{kind}.{model.__name__}"]["properties"]
        root["kind"] = either({"const": kind}, text(in_any_case([kind])))
        root["extends"] = {"type": "string"}
        found |= own | {f"{name}.change": as_change(it) for name, it in own.items()}
        whole.append(
            {"if": {"properties": {"kind": root["kind"]}, "required": ["kind"]}, "then": reference}
        )
        changes.append(as_change(reference))
    manual, common = Manual(pages_from("profiles.md")), ("kind", "extends")
    kind, extends = ({"description": manual.describe(None, key, common)} for key in common)
    return {
        "$schema": DRAFT,
        "title": "bms-bridge profile",
        "type": "object",
        "properties": {
            "kind": either({"enum": list(KINDS)}, text(in_any_case(KINDS))) | kind,
            "extends": {"type": "string", "examples": list(built_in_profiles())} | extends,
        },
        "if": {"required": ["extends"]},
        "then": {"anyOf": changes},
        "else": {"required": ["kind"], "allOf": whole},
        "definitions": found,
    }


def files():
    return {
        ROOT / f"schemas/{make.__name__}.schema.json": as_text(make())
        for make in (configuration, profile)
    }


def as_text(schema):
    """A line for each key of each model, which keeps the files short and their changes legible."""

    def spelt(node, depth):
        if not isinstance(node, dict) or depth == 4:
            return json.dumps(node, sort_keys=True)
        indent = "\n" + " " * (depth + 1)
        lines = (f"{indent}{json.dumps(key)}: {spelt(it, depth + 1)}" for key, it in node.items())
        return "{" + ",".join(lines) + indent[:-1] + "}"

    return spelt(schema, 0) + "\n"


if __name__ == "__main__":
    for file, content in files().items():
        file.write_text(content)
