"""The recorder's settings, with as much of the configuration as a replay needs."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from bridge.config.schema import RecorderSchema
from bridge.documents.yaml_reader import Document
from bridge.mapping.bms.profile import BmsProfile
from bridge.recording.file import RecordedPort, Setup
from bridge.recording.recorder import RecorderSettings
from bridge.sources.plan import PortPlan

# Recordings get attached to reports, so the sections that may name a secret stay out.
_SECTIONS = ("pack", "sources", "bank", "failsafe", "charging")


def recorder_settings(
    schema: RecorderSchema,
    document: Document,
    profiles: Mapping[str, BmsProfile],
    ports: Sequence[PortPlan],
    stale_after: float,
) -> RecorderSettings:
    """`profiles` are those of the sources, by the reference that the configuration gives."""
    setup = Setup(
        configuration={key: it for key, it in document.data.items() if key in _SECTIONS},
        profiles={
            reference: {key: it for key, it in profile.document.data.items() if key != "vectors"}
            for reference, profile in profiles.items()
        },
        ports=[RecordedPort.model_validate(port.settings, from_attributes=True) for port in ports],
        stale_after=stale_after,
    )
    folder: Path = document.place(())[0].parent / os.path.expanduser(schema.folder)  # noqa: PTH111
    return RecorderSettings(folder, schema.before, schema.after, schema.keep, setup)
