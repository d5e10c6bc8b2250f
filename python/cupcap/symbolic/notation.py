"""The two alphabets in which expressions print."""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar

from cupcap.symbolic.nodes import Op

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
_GREEK = {
    name: unicodedata.lookup(
        f"GREEK {'SMALL' if name.islower() else 'CAPITAL'} LETTER {name.replace('mbd', 'md')}"
    )
    for name in _GREEK_NAMES.split()
}


class Notation(ABC):
    symbols: ClassVar[Mapping[Op, str]]
    """For each operation, a template with one {} for each operand."""
    inverse_sharp: ClassVar[str]
    brackets: ClassVar[str]
    space: ClassVar[str]

    @abstractmethod
    def name(self, name: str) -> str: ...

    @abstractmethod
    def real_number(self, value: float) -> str: ...

    @abstractmethod
    def matrix(self, rows: Sequence[Sequence[str]]) -> str: ...

    @abstractmethod
    def power(self, base: str, exponent: str) -> str: ...

    @abstractmethod
    def function(self, name: str, argument: str) -> str: ...


class Unicode(Notation):
    symbols: ClassVar[Mapping[Op, str]] = {
        Op.COBOUNDARY: "δ{}",
        Op.BOUNDARY: "∂{}",
        Op.SHARP: "#{}",
        Op.TOTAL: "ε{}",
        Op.ADJOINT: "{}*",
        Op.CUP: "{} ⌣ {}",
        Op.CAP: "{} ⌢ {}",
        Op.COP: "{} ⌢* {}",
        Op.CURVATURE: "F[{}]",
        Op.COVARIANT_COBOUNDARY: "D[{}]{}",
        Op.COVARIANT_BOUNDARY: "D*[{}]{}",
        Op.PROJECT: "Pr[{}]{}",
        Op.CROSS: "{} × {}",
        Op.PAIRING: "⟨{}, {}⟩",
    }
    inverse_sharp = "#⁻¹{}"
    brackets = "({})"
    space = " "

    def name(self, name: str) -> str:
        letters, digits = _letters_and_digits(name)
        return _GREEK[letters] + digits if letters in _GREEK else name

    def real_number(self, value: float) -> str:
        return f"{value:.12g}"

    def matrix(self, rows: Sequence[Sequence[str]]) -> str:
        return "[" + "; ".join(", ".join(row) for row in rows) + "]"

    def power(self, base: str, exponent: str) -> str:
        if re.fullmatch(r"-?[0-9]+", exponent):
            return base + exponent.translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
        return f"{base}^{exponent}" if re.fullmatch(r"[\w.]+", exponent) else f"{base}^({exponent})"

    def function(self, name: str, argument: str) -> str:
        return f"{'√' if name == 'sqrt' else name}({argument})"


class Latex(Notation):
    symbols: ClassVar[Mapping[Op, str]] = {
        Op.COBOUNDARY: r"\delta {}",
        Op.BOUNDARY: r"\partial {}",
        Op.SHARP: r"\# {}",
        Op.TOTAL: r"\epsilon {}",
        Op.ADJOINT: "{{{}}}^{{*}}",
        Op.CUP: r"{} \smile {}",
        Op.CAP: r"{} \frown {}",
        Op.COP: r"{} \overset{{*}}{{\frown}} {}",
        Op.CURVATURE: "F_{{{}}}",
        Op.COVARIANT_COBOUNDARY: "D_{{{}}} {}",
        Op.COVARIANT_BOUNDARY: "D^{{*}}_{{{}}} {}",
        Op.PROJECT: r"\operatorname{{Pr}}_{{{}}} {}",
        Op.CROSS: r"{} \times {}",
        Op.PAIRING: r"\left\langle {}, {} \right\rangle",
    }
    inverse_sharp = r"\#^{{-1}} {}"
    brackets = r"\left({}\right)"
    space = r" \, "

    # A name is text: nothing in it may end the formula, start a command or open a tag.
    _ESCAPES = str.maketrans(
        {c: "\\" + c for c in "#$%&_{} "}
        | {"\\": r"\backslash{}", "^": r"\hat{}", "~": r"\sim{}", "<": r"\lt{}", ">": r"\gt{}"}
    )

    def name(self, name: str) -> str:
        letters, digits = _letters_and_digits(name)
        if letters in _GREEK or (len(letters) == 1 and letters.isalpha()):
            symbol = "\\" + letters if letters in _GREEK else letters
            return f"{symbol}_{{{digits}}}" if digits else symbol
        return rf"\mathrm{{{name.translate(self._ESCAPES)}}}"

    def real_number(self, value: float) -> str:
        mantissa, _, exponent = f"{value:.12g}".partition("e")
        return rf"{mantissa} \cdot 10^{{{int(exponent)}}}" if exponent else mantissa

    def matrix(self, rows: Sequence[Sequence[str]]) -> str:
        body = r" \\ ".join(" & ".join(row) for row in rows)
        return rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"

    def power(self, base: str, exponent: str) -> str:
        return f"{{{base}}}^{{{exponent}}}"

    def function(self, name: str, argument: str) -> str:
        if name == "sqrt":
            return rf"\sqrt{{{argument}}}"
        return rf"\operatorname{{{name}}}" + self.brackets.format(argument)


def _letters_and_digits(name: str) -> tuple[str, str]:
    letters = name.rstrip("0123456789")
    return letters, name[len(letters) :]
