"""Writing an expression as a formula, with no more brackets than it needs."""

from enum import IntEnum, auto
from typing import NamedTuple

from cupcap.symbolic.graph import fold
from cupcap.symbolic.nodes import Node, Op
from cupcap.symbolic.notation import Notation

# Shared subexpressions can make the written formula exponentially longer than the graph.
_LONGEST = 100_000

_FUNCTION_NAMES = {Op.REAL: "Re", Op.IMAG: "Im", Op.TRACE: "Tr"}


class _Binding(IntEnum):
    """How tightly a formula holds together."""

    SUM = auto()
    PRODUCT = auto()
    TIMES = auto()
    PREFIX = auto()
    POSTFIX = auto()
    ATOM = auto()


class _Formula(NamedTuple):
    text: str
    binding: _Binding = _Binding.ATOM


def formula(root: Node, notation: Notation) -> str:
    def visit(node: Node, operands: list[_Formula]) -> _Formula:
        result = _Writer(notation).write(node, operands)
        return result if len(result.text) <= _LONGEST else _Formula("…")

    return fold(root, visit).text


class _Writer(NamedTuple):
    notation: Notation

    def write(self, node: Node, operands: list[_Formula]) -> _Formula:
        notation = self.notation
        match node.op:
            case Op.FIELD:
                return _Formula(notation.name(node.detail.name))
            case Op.PARAMETER | Op.CONSTANT:
                return _Formula(notation.name(node.detail[0]))
            case Op.MATRIX:
                rows = [[self.number(z).text for z in row] for row in node.detail]
                return _Formula(notation.matrix(rows))
            case Op.ONE:
                return _Formula("1")
            case Op.SUM:
                return self.sum(node, operands)
            case Op.TIMES:
                scaled = node.operands[0].type.is_uniform and not node.operands[0].type.shape
                is_spread = scaled and node.operands[1].op is Op.ONE
                return (
                    operands[0] if is_spread else self.juxtapose(operands[0], operands[1], scaled)
                )
            case Op.POWER:
                base = self.tight(operands[0], _Binding.ATOM)
                return _Formula(notation.power(base, operands[1].text), _Binding.POSTFIX)
            case Op.FUNCTION | Op.REAL | Op.IMAG | Op.TRACE:
                name = node.detail or _FUNCTION_NAMES[node.op]
                return _Formula(notation.function(name, operands[0].text))
            case Op.FLUX | Op.FORCE:
                arguments = f"{operands[0].text}, {node.detail}"
                return _Formula(notation.function(node.op.name.lower(), arguments))
            case Op.CURVATURE:
                return _Formula(notation.symbols[node.op].format(operands[0].text))
            case Op.COVARIANT_COBOUNDARY | Op.COVARIANT_BOUNDARY | Op.PROJECT:
                texts = (
                    self.tight(operands[1], _Binding.ATOM),
                    self.tight(operands[0], _Binding.PREFIX),
                )
                return _Formula(notation.symbols[node.op].format(*texts), _Binding.PREFIX)
            case Op.PAIRING:
                return _Formula(notation.symbols[node.op].format(*(x.text for x in operands)))
            case Op.ADJOINT:
                starred = self.tight(operands[0], _Binding.ATOM)
                return _Formula(notation.symbols[node.op].format(starred), _Binding.POSTFIX)
            case Op.CUP | Op.CAP | Op.COP | Op.CROSS:
                factors = (self.tight(x, _Binding.PREFIX) for x in operands)
                return _Formula(notation.symbols[node.op].format(*factors), _Binding.PRODUCT)
        template = notation.inverse_sharp if node.detail else notation.symbols[node.op]
        # δφ² could be read either way, so a power under an operator keeps its brackets.
        needed = _Binding.ATOM if node.operands[0].op is Op.POWER else _Binding.PREFIX
        return _Formula(template.format(self.tight(operands[0], needed)), _Binding.PREFIX)

    def tight(self, x: _Formula, needed: _Binding) -> str:
        return x.text if x.binding >= needed else self.notation.brackets.format(x.text)

    def juxtapose(self, left: _Formula, right: _Formula, scaled: bool) -> _Formula:
        """Factors side by side. A number in front of a product needs no brackets around it."""
        second = self.tight(right, _Binding.PRODUCT if scaled else _Binding.TIMES)
        text = self.tight(left, _Binding.TIMES) + self.notation.space + second
        is_product = scaled and right.binding is _Binding.PRODUCT
        return _Formula(text, _Binding.PRODUCT if is_product else _Binding.TIMES)

    def number(self, z: complex) -> _Formula:
        real, imag = (self.notation.real_number(x) for x in (z.real, abs(z.imag)))
        if not z.imag:
            return _Formula(real)
        imag = "i" if imag == "1" else imag + "i"
        if not z.real:
            return _Formula("-" + imag if z.imag < 0 else imag)
        return _Formula(f"{real} {'-' if z.imag < 0 else '+'} {imag}", _Binding.SUM)

    def sum(self, node: Node, operands: list[_Formula]) -> _Formula:
        pieces, term = [], _Formula("0")
        for z, operand, x in zip(node.detail, node.operands, operands, strict=True):
            negative = (z.real or z.imag) < 0
            size = self.number(-z if negative else z)
            if operand.op is Op.ONE:
                term = _Formula(self.tight(size, _Binding.TIMES), _Binding.TIMES)
            else:
                term = x if size.text == "1" else self.juxtapose(size, x, scaled=True)
            pieces += [" - " if negative else " + ", term.text]
        if len(pieces) <= 2 and " - " not in pieces:
            return term
        return _Formula(("-" if pieces[0] == " - " else "") + "".join(pieces[1:]), _Binding.SUM)
