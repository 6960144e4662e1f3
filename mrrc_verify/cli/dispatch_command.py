"""The command `dispatch`."""

import argparse
from pathlib import Path

from mrrc_verify import dispatch
from mrrc_verify.cli import options, status
from mrrc_verify.cli.printing import show
from mrrc_verify.dispatching.broker import PASSWORD_VARIABLE, USERNAME_VARIABLE
from mrrc_verify.dispatching.settings import DispatchSettings
from mrrc_verify.dispatching.vda5050 import VERSIONS

_STATUSES = {"done": status.DONE, "stopped": status.INTERRUPTED, "timeout": status.NO_ANSWER}


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_file(parser)
    add = parser.add_argument
    add("--broker", required=True, metavar="HOST:PORT", help="the vehicles' MQTT broker")
    add("--laps", type=options.at_least(1), metavar="N", help="of a patrol (default: for ever)")
    add("--log", type=Path, metavar="LOG", help="add to this file (default: FILE's name.log.jsonl)")
    options.add_json(parser)
    options.add_backend(parser)
    options.add_reduce(parser)
    options.add_limits(parser)
    _add_vda5050_options(parser)
    _add_access_options(parser)


def _add_vda5050_options(parser: argparse.ArgumentParser) -> None:
    defaults = DispatchSettings()
    add = parser.add_argument_group("VDA 5050").add_argument
    add(
        "--vda-version",
        dest="version",
        choices=VERSIONS,
        default=VERSIONS[0],
        help="(default: %(default)s)",
    )
    add(
        "--interface",
        default="uagv",
        metavar="NAME",
        help="the topics' first level (default: %(default)s)",
    )
    add(
        "--map-id",
        default=defaults.map_id,
        metavar="ID",
        help="where the file has none (default: %(default)s)",
    )
    add(
        "--ahead",
        type=options.at_least(1),
        metavar="N",
        help="the most nodes that a vehicle is given in advance (default: 8 to 32, by its route)",
    )
    add(
        "--deviation",
        type=options.positive,
        default=defaults.deviation,
        metavar="METRES",
        help="within which a node counts as reached (default: %(default)s)",
    )


def _add_access_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("access to the broker").add_argument
    add("--tls", action="store_true", help="connect by TLS, and check the broker's certificate")
    add("--ca-file", type=Path, metavar="PEM", help="trust this authority; implies --tls")
    add("--cert-file", type=Path, metavar="PEM", help="our own certificate; implies --tls")
    add("--key-file", type=Path, metavar="PEM", help="its key, if that is a file of its own")
    add(
        "--username",
        metavar="NAME",
        help=f"or set {USERNAME_VARIABLE}; the password is in {PASSWORD_VARIABLE}",
    )


def run(args: argparse.Namespace) -> int:
    log = _log_path(args)
    problem = options.problem(args)
    result = dispatch(
        problem,
        args.broker,
        log=log,
        laps=args.laps,
        version=args.version,
        interface=args.interface,
        map_id=args.map_id,
        ahead=args.ahead,
        deviation=args.deviation,
        tls=args.tls,
        ca_file=args.ca_file,
        cert_file=args.cert_file,
        key_file=args.key_file,
        username=args.username,
        backend=args.backend,
        reduce=args.reduce,
        timeout=options.time_left(args),
    )
    show(result, args, [log])
    return _STATUSES[result.outcome]


def _log_path(args: argparse.Namespace) -> Path:
    """By default the log lies beside the plan, or in the working folder if the plan is piped in."""
    if args.log is not None:
        return Path(args.log)
    folder = Path() if args.file.is_relative_to("/dev") else Path(args.file).parent
    return folder / f"{args.file.stem}.log.jsonl"
