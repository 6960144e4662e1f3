"""Writes files whole or not at all."""

import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from mrrc_verify.base.errors import ProblemError

_Safe: Any = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_SIGNAL = {"from", "sent", "to", "awaited"}


class _Dumper(_Safe):  # type: ignore[misc]
    """Puts a tuple, a polygon, a robot, a moment or a signal on one line."""

    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_list(self, items: list[Any]) -> Any:
        points = all(isinstance(i, list) and i and not isinstance(i[0], str | list) for i in items)
        flat = not any(isinstance(item, list | dict) for item in items)
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=flat or points)

    def represent_dict(self, entries: dict[str, Any]) -> Any:
        short = ("at" in entries or "name" in entries or "per_lap" in entries) and len(entries) < 4
        flow = (short and "graph" not in entries) or entries.keys() == _SIGNAL
        return self.represent_mapping("tag:yaml.org,2002:map", entries.items(), flow_style=flow)

    def represent_str(self, text: str) -> Any:
        # Versions of YAML differ on what looks like a number or a boolean.
        doubtful = re.fullmatch(r"[-+.0-9].*|[yYnN]", text)
        return self.represent_scalar("tag:yaml.org,2002:str", text, "'" if doubtful else None)


_Dumper.add_representer(list, _Dumper.represent_list)
_Dumper.add_representer(dict, _Dumper.represent_dict)
_Dumper.add_representer(str, _Dumper.represent_str)


def to_yaml(data: Mapping[str, Any]) -> str:
    return str(yaml.dump(dict(data), Dumper=_Dumper, allow_unicode=True, width=10**9))


def to_json(data: Any) -> str:
    """JSON with the outer levels indented, and each short value on one line."""

    def write(value: Any, indent: str) -> str:
        line = json.dumps(value)
        if len(line) + len(indent) <= 100 or not isinstance(value, list | tuple | dict):
            return line
        inner = indent + "  "
        if isinstance(value, dict):
            rows = [
                f"{inner}{json.dumps(key)}: {write(item, inner)}" for key, item in value.items()
            ]
        elif isinstance(value[0], list | tuple | dict):
            rows = [inner + write(item, inner) for item in value]
        else:
            return line
        return f"{line[0]}\n" + ",\n".join(rows) + f"\n{indent}{line[-1]}"

    return write(data, "") + "\n"


def write_document(path: Path, data: Mapping[str, Any], comments: str = "") -> None:
    """As JSON if the name says so, or else as YAML, which starts with the comments."""
    as_json = path.suffix.lower() == ".json"
    write_files({path: to_json(data) if as_json else comments + to_yaml(data)})


def write_into(folder: str | Path, texts: Mapping[str, str]) -> list[Path]:
    """Write all of the named texts into the folder, or none, and return their paths."""
    write_files(contents := {Path(folder, name): text for name, text in texts.items()})
    return list(contents)


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write all the files beside their places first, and only then move them in."""
    staged: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            data = content.encode() if isinstance(content, str) else content
            if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
                path.write_bytes(data)
                continue
            target = path.resolve()
            target.parent.mkdir(parents=True, exist_ok=True)
            staged[target] = draft = target.with_name(f".{target.name[:100]}.{os.getpid()}.part")
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
        for path, draft in staged.items():
            draft.replace(path)
    except OSError as error:
        raise ProblemError(f"cannot be written: {error.strerror}", source=str(path)) from error
    finally:
        for draft in staged.values():
            with suppress(OSError):
                draft.unlink()
