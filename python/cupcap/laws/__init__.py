"""Finding a Lagrangian's laws, and measuring them in every cell."""

from cupcap.laws.check import check
from cupcap.laws.report import Law, Report

__all__ = ["Law", "Report", "check"]
