"""Lists the public surface. At a release, `python surface.py > surface_COMMIT.json` pins it."""

import argparse
import dataclasses
import inspect
import json
from importlib import import_module, metadata
from unittest import mock

MODULES = ("", ".formula", ".fuzzing", ".conformance", ".pictures")
SPECIAL = ("__bool__", "__call__", "__iter__", "__len__", "_repr_html_")


def parameters(function):
    """Each parameter's name, kind and default, in order."""
    try:
        found = [p for p in inspect.signature(function).parameters.values() if p.name[0] != "_"]
    except (TypeError, ValueError):
        return None
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in found]


def members(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("mrrc_verify")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    return sorted(name for name in names if name in SPECIAL or not name.startswith("_"))


def library():
    found = {}
    for module in (import_module(f"mrrc_verify{suffix}") for suffix in MODULES):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = parameters(value) if inspect.isfunction(value) else None
            if not inspect.isclass(value):
                continue
            if dataclasses.is_dataclass(value) or not issubclass(value, str):  # not an enum
                found[path] = parameters(value)
            for member in members(value):
                method = getattr(value, member, None)
                found[f"{path}.{member}"] = inspect.isfunction(method) and parameters(method)
    return {path: each or None for path, each in found.items()}


def parser_of(*words):
    """The parser that the command line builds for these words."""
    from mrrc_verify.cli import main

    with mock.patch.object(
        argparse.ArgumentParser, "parse_args", autospec=True, side_effect=SystemExit
    ) as parse:
        try:
            main(words)
        except SystemExit:
            return parse.call_args.args[0]


def subparsers(parser):
    actions = (a for a in parser._actions if isinstance(a, argparse._SubParsersAction))
    return {name: each for action in actions for name, each in action.choices.items()}


def flags(prefix, parser):
    for action in parser._actions:
        if not isinstance(action, argparse._SubParsersAction | argparse._HelpAction):
            for flag in action.option_strings or [action.metavar]:
                usage = {"nargs": action.nargs, "required": action.required}
                usage |= {"default": str(action.default), "choices": list(action.choices or ())}
                yield f"{prefix} {flag}", usage
    for name, each in subparsers(parser).items():
        yield from flags(f"{prefix} {name}", each)


def commands():
    names = subparsers(parser_of())
    return {k: v for name in names for k, v in flags(name, subparsers(parser_of(name))[name])}


def entry_points():
    points = metadata.distribution("mrrc-verify").entry_points
    return sorted(f"{point.group} {point.name}" for point in points)


if __name__ == "__main__":
    parts = {"library": library(), "commands": commands()}
    parts["entry_points"] = dict.fromkeys(entry_points())
    lines = {
        title: ",\n".join(f"  {json.dumps(key)}: {json.dumps(each)}" for key, each in part.items())
        for title, part in parts.items()
    }
    print("{" + ",\n".join(f'"{title}": {{\n{text}\n}}' for title, text in lines.items()) + "}")
