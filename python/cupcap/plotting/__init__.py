"""Pictures. No other folder knows matplotlib, and this one imports it only when asked to draw."""

from cupcap.plotting.entry import animate, plot

__all__ = ["animate", "plot"]
