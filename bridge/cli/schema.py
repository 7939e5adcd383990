"""Print the JSON Schema with which an editor completes and checks a configuration or a profile.

example: bms-bridge schema configuration > configuration.schema.json
"""

import argparse

from bridge.mapping.catalog import json_schemas


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", choices=json_schemas())


def execute(arguments: argparse.Namespace) -> int:
    print(json_schemas()[arguments.kind].read_text(), end="")
    return 0
