"""A robot's graph over zones. A zone is a strongly connected set of cells in the same regions."""

from collections.abc import Mapping
from typing import TypeAlias

from mrrc_verify.formula import Mission, propositions
from mrrc_verify.world import Abstraction

ZoneOf: TypeAlias = Mapping[str, str]
"""For each cell, its zone. A zone goes by the name of its first cell."""


def zones_of(mission: Mission, successors: Mapping[str, Mapping[str, float]]) -> ZoneOf:
    import networkx as nx

    regions = [mission.regions[atom.region] for atom in propositions(mission.formula)]
    labels = {cell: [cell in region for region in regions] for cell in successors}
    same_label = {}
    for cell, neighbours in successors.items():
        same_label[cell] = [other for other in neighbours if labels[other] == labels[cell]]
    components = nx.strongly_connected_components(nx.DiGraph(same_label))
    zones = [sorted(component) for component in components]
    return {cell: zone[0] for zone in zones for cell in zone}


def quotient(system: Abstraction, zone_of: ZoneOf) -> Abstraction:
    """The robot's graph with each zone as one cell. Every move has the weight 1."""
    successors: dict[str, dict[str, float]] = {zone: {} for zone in zone_of.values()}
    for cell, neighbours in system.successors.items():
        zone = zone_of[cell]
        for other in neighbours:
            if zone_of[other] != zone:
                successors[zone][zone_of[other]] = 1
    return Abstraction(system.robot, zone_of[system.start], successors)
