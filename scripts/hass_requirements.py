"""Prints what the installed Home Assistant needs to start with --skip-pip."""

import ast
from collections.abc import Iterable
import json
from pathlib import Path

import homeassistant
from homeassistant.const import Platform

PACKAGE = Path(homeassistant.__file__).parent

USED_BY_THIS_PROJECT = {
    "blueprint",
    "config",
    "diagnostics",
    "history",
    "logbook",
    "lovelace",
    "modbus",
    "recorder",
    "repairs",
    "template",
    "usb",
}
BOOTSTRAP_SETS = {
    "CORE_INTEGRATIONS",
    "DEFAULT_INTEGRATIONS",
    "LOGGING_AND_HTTP_DEPS_INTEGRATIONS",
}


def default_domains() -> set[str]:
    # Parsed, because importing bootstrap needs the very packages sought here.
    assigned = {
        ast.unparse(node.targets[0]): node.value
        for node in ast.parse((PACKAGE / "bootstrap.py").read_bytes()).body
        if isinstance(node, ast.Assign)
    }
    named = {
        node.value
        for name in BOOTSTRAP_SETS
        for node in ast.walk(assigned[name])
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    }
    return (named - {"sentry"}) | {platform.value for platform in Platform}


def requirements_of(domains: Iterable[str]) -> set[str]:
    requirements: set[str] = set()
    seen: set[str] = set()
    pending = set(domains)
    while pending:
        domain = pending.pop()
        seen.add(domain)
        path = PACKAGE / "components" / domain / "manifest.json"
        manifest = json.loads(path.read_bytes())
        requirements.update(manifest.get("requirements", ()))
        # An integration may import its after_dependencies without setting them up.
        for kind in ("dependencies", "after_dependencies"):
            pending |= set(manifest.get(kind, ())) - seen
    return requirements


if __name__ == "__main__":
    print(f"--constraint {(PACKAGE / 'package_constraints.txt').as_uri()}")
    print(*sorted(requirements_of(default_domains() | USED_BY_THIS_PROJECT)), sep="\n")
