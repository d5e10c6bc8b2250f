"""Edge lists, as people and spreadsheets write them."""

from cupcap.io.edges.reading import read_edge_list

__all__ = ["read_edge_list"]
