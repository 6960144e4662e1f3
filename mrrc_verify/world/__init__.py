"""Where the robots move: a graph, or a polygonal map, and their common abstraction."""

from mrrc_verify.world.abstraction import Abstraction
from mrrc_verify.world.graph import Edge, Graph
from mrrc_verify.world.map import Map

__all__ = ["Abstraction", "Edge", "Graph", "Map"]
