"""How the operators reach symbols without knowing them."""

from abc import ABC, abstractmethod
from typing import Any, TypeVar


class Symbolic(ABC):
    """An operand that makes an operator return an expression."""

    __slots__ = ()

    @staticmethod
    @abstractmethod
    def _apply(name: str, *operands: object, **options: object) -> Any:
        """The expression for the operator called `name`."""


S = TypeVar("S", bound=Symbolic)


def is_symbolic(*operands: object) -> bool:
    """Whether any operand is a symbol."""
    return any(isinstance(operand, Symbolic) for operand in operands)


def defer(name: str, *operands: object, out: object = None, **options: object) -> Any:
    """Hand an operator to its first symbolic operand."""
    if out is not None:
        raise TypeError(f"{name} of a symbol returns an expression; out= is for cochains only")
    symbol = next(operand for operand in operands if isinstance(operand, Symbolic))
    return type(symbol)._apply(name, *operands, **options)
