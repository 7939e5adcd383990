"""`check` on a profile by itself, before any configuration names it."""

import os
from pathlib import Path

from bridge.cli.text.sections import print_section, warn
from bridge.documents.yaml_reader import top_level_keys
from bridge.errors import InputError
from bridge.mapping.catalog import load_profile
from bridge.mapping.vectors import failed_vectors

_PROFILE_KEYS = {"kind", "extends", "blocks", "frames", "groups"}


def is_profile(file: Path) -> bool:
    # A pipe can be read only once, and is taken for a configuration.
    keys = top_level_keys(file) if os.path.isfile(file) else set()  # noqa: PTH113 (it never raises)
    return "pack" not in keys and not _PROFILE_KEYS.isdisjoint(keys)


def check_profile(file: Path) -> None:
    profile = load_profile(f"./{file.name}", file.parent)
    if failures := failed_vectors(profile):
        raise InputError("\n".join(failures))
    schema = profile.schema
    rows = [("kind", schema.kind), *(("vector holds", it.name) for it in schema.vectors)]
    print_section(f"{profile.name}: {schema.title}", rows)
    if not schema.vectors:
        warn("the profile has no `vectors`, so nothing shows that it fits its device")
    print(f"{file} is valid.")
