"""Words in pictures."""

from typing import Any

PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
"""The keywords under which a user's name stays text, whatever signs it holds."""


def axis_names(dim: int, has_time: bool = False) -> tuple[str, ...]:
    space = "xyz" if dim - has_time <= 3 else ["x" + i for i in "₀₁₂₃₄₅"[has_time:]]
    return ("t",) * has_time + tuple(space[: dim - has_time])
