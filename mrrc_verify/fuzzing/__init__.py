"""Searches for faults in the algorithms, in a synchronizer or in a back end (extra `fuzz`)."""

from importlib.util import find_spec

if find_spec("hypothesis") is None:
    raise ImportError("fuzzing needs Hypothesis; install mrrc-verify with its extra `fuzz`")

from mrrc_verify.fuzzing.campaign import Campaign, Finding, fuzz, replay
from mrrc_verify.fuzzing.formula_generators import formulas
from mrrc_verify.fuzzing.generators import graphs, problems, runs, sync_plans
from mrrc_verify.fuzzing.interleaving import Refutation, interleave
from mrrc_verify.fuzzing.map_generators import maps

__all__ = [
    "Campaign",
    "Finding",
    "Refutation",
    "formulas",
    "fuzz",
    "graphs",
    "interleave",
    "maps",
    "problems",
    "replay",
    "runs",
    "sync_plans",
]
