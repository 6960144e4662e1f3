"""`mrrc-verify draw` draws a map, a graph, a controller or the trajectories."""

import argparse
import io
import warnings
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

from mrrc_verify import ProblemError, pictures, simulate
from mrrc_verify.cli import options, status
from mrrc_verify.problem.loading import load_for_drawing
from mrrc_verify.storage.output import write_files

_DOTS_PER_INCH = 130


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_file(parser)
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="OUT", help="a .svg, .png or .pdf file"
    )
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("--trajectories", action="store_true", help="the plan's simulated paths")
    kind.add_argument("--stay", metavar="CELL", help="the controller that stays in this cell")
    kind.add_argument(
        "--exit", nargs=2, metavar=("CELL", "NEXT"), help="the one that goes on to NEXT"
    )
    options.add_drive(parser)
    parser.epilog = (
        "By default it draws the map or the graph, also of a file that has no mission yet."
    )


def run(args: argparse.Namespace) -> int:
    format = args.output.suffix.lower().removeprefix(".")
    if format not in ("svg", "png", "pdf"):
        raise ProblemError("the name must end in .svg, .png or .pdf", source=str(args.output))
    picture = io.BytesIO()
    # An SVG keeps its text as text, so that the viewer's fonts can draw any script.
    with rc_context({"svg.fonttype": "none"} if format == "svg" else {}), warnings.catch_warnings():
        # The pictures warn of missing letters themselves.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        _figure(args).savefig(picture, format=format, dpi=_DOTS_PER_INCH)
    write_files({args.output: picture.getvalue()})
    return status.DONE


def _figure(args: argparse.Namespace) -> Figure:
    if args.trajectories:
        simulation = simulate(options.problem(args), laps=args.laps, seed=args.seed)
        return pictures.trajectories(simulation)
    if args.exit:
        cell, next_cell = args.exit
        return pictures.vector_field(options.problem(args), cell, next_cell)
    if args.stay:
        return pictures.vector_field(options.problem(args), args.stay)
    return pictures.partition(load_for_drawing(args.file, encoding=args.encoding))
