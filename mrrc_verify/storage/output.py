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
_LINE_LENGTH = 100  # up to which a JSON value stays on one line


def _is_point(item: Any) -> bool:
    return isinstance(item, list) and len(item) > 0 and not isinstance(item[0], str | list)


class _Dumper(_Safe):  # type: ignore[misc]
    """Puts a tuple, a polygon, a robot, a moment or a signal on one line."""

    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_list(self, items: list[Any]) -> Any:
        is_flat = not any(isinstance(item, list | dict) for item in items)
        one_line = is_flat or all(map(_is_point, items))
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=one_line)

    def represent_dict(self, entries: dict[str, Any]) -> Any:
        is_small_record = len(entries) < 4 and any(k in entries for k in ("at", "name", "per_lap"))
        one_line = (is_small_record and "graph" not in entries) or entries.keys() == _SIGNAL
        return self.represent_mapping("tag:yaml.org,2002:map", entries.items(), flow_style=one_line)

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
        if len(line) + len(indent) <= _LINE_LENGTH or not isinstance(value, list | tuple | dict):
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
        opening, closing = line[0], line[-1]
        return f"{opening}\n" + ",\n".join(rows) + f"\n{indent}{closing}"

    return write(data, "") + "\n"


def write_document(path: Path, data: Mapping[str, Any], comments: str = "") -> None:
    """As JSON if the name says so, or else as YAML, which starts with the comments."""
    as_json = path.suffix.lower() == ".json"
    write_files({path: to_json(data) if as_json else comments + to_yaml(data)})


def write_into(folder: str | Path, texts: Mapping[str, str]) -> list[Path]:
    """Write all of the named texts into the folder, or none, and return their paths."""
    contents = {Path(folder, name): text for name, text in texts.items()}
    write_files(contents)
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
            staged[target] = target.with_name(f".{target.name[:100]}.{os.getpid()}.part")
            _write_to_disk(staged[target], data)
            if target.exists():
                staged[target].chmod(target.stat().st_mode)
        for path, temporary in staged.items():
            temporary.replace(path)
    except OSError as error:
        raise ProblemError(f"cannot be written: {error.strerror}", source=str(path)) from error
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()


def _write_to_disk(path: Path, data: bytes) -> None:
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
