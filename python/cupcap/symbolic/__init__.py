"""Expressions in cochain operators, and what can be derived from them."""

from cupcap.symbolic.expression import Expression
from cupcap.symbolic.lagrangian import Lagrangian
from cupcap.symbolic.symbols import Constant, Field, GaugeField, Parameter

__all__ = ["Constant", "Expression", "Field", "GaugeField", "Lagrangian", "Parameter"]
