"""Writes a fresh configuration folder."""

import json
from pathlib import Path
import shutil
from uuid import uuid4

from .connection import Json

HOST = "127.0.0.1"

# Home Assistant adds the frontend, automations and so on by itself.
BASE_CONFIGURATION = """\
homeassistant:
  name: Modbus I/O
  country: DE
  time_zone: UTC
  unit_system: metric
  packages:
    extra: !include extra.yaml

automation: !include automations.yaml
scene: !include scenes.yaml
script: !include scripts.yaml
history:
logbook:
"""


def write_config_folder(
    folder: Path, *, port: int, integration: Path | None, yaml: str
) -> None:
    (folder / ".storage").mkdir(parents=True)
    for name, text in {
        "configuration.yaml": BASE_CONFIGURATION,
        "extra.yaml": yaml if yaml.strip() else "{}",
        "automations.yaml": "[]",
        "scenes.yaml": "[]",
        "scripts.yaml": "{}",
    }.items():
        (folder / name).write_text(text, encoding="utf-8")

    # An address given in YAML is a trial, which is reverted after five minutes.
    _store(folder, "http", 1, {"server_host": [HOST], "server_port": port})
    # The core_config step would set up weather, radio and speech from the internet.
    _store(
        folder, "onboarding", 4, {"done": ["core_config", "analytics", "integration"]}
    )
    # Unless it finds an entry, the marketplace makes one and fetches its catalogue.
    _store(folder, "core.config_entries", 1, {"entries": [_disabled("marketplace")]})

    if integration is not None:
        domain = json.loads((integration / "manifest.json").read_bytes())["domain"]
        shutil.copytree(
            integration,
            folder / "custom_components" / domain,
            ignore=shutil.ignore_patterns("__pycache__"),
        )


def _store(folder: Path, key: str, version: int, data: Json) -> None:
    """Home Assistant migrates old versions, so these outlast its releases."""
    content = {"key": key, "version": version, "data": data}
    (folder / ".storage" / key).write_text(json.dumps(content), encoding="utf-8")


def _disabled(domain: str) -> Json:
    return {
        "entry_id": uuid4().hex,
        "domain": domain,
        "title": domain.title(),
        "version": 1,
        "source": "system",
        "data": {},
        "disabled_by": "user",
    }
