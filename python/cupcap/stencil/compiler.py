"""Turning forms into straight-line code for the engine."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from cupcap._core import stencil as engine
from cupcap.stencil.chains import Chains
from cupcap.stencil.forms import Atom, Exact, Form, Kind, Slot, unsigned
from cupcap.stencil.geometry import Region
from cupcap.stencil.precision import Precision
from cupcap.stencil.sites import Sites
from cupcap.symbolic.graph import walk

_REGISTER = -1
_SINGLE_RANGE = 1.2e-38, 3.4e38
_IN_PLACE = (Kind.LOAD, Kind.ONE, Kind.PART)


class Output(NamedTuple):
    """A form to compute in a region: stored to (slot, component), or else tallied."""

    form: Form
    region: Region
    target: tuple[Slot, int] | None = None


def compile_outputs(
    sites: Sites, outputs: Sequence[Output], slots: Sequence[Slot], store_last: bool
) -> engine.Program:
    """With `store_last`, nothing is stored until everything is read, so slots may share a slab."""
    roots = [output.form.atom() for output in outputs]
    code = _Code(sites, slots, roots)
    for root, output in zip(roots, outputs, strict=True):
        if store_last:
            code.compute(root)
        else:
            code.finish(root, output)
    for root, output in zip(roots, outputs, strict=True) if store_last else ():
        code.finish(root, output)
    return engine.Program(sites.lattice, len(slots), code.registers, code.instructions)


class _Code:
    """Emits each atom once, into a register that is used again after the atom's last use."""

    def __init__(self, sites: Sites, slots: Sequence[Slot], roots: Sequence[Atom]) -> None:
        self.instructions: list[engine.Instruction] = []
        self.registers = 0
        self._sites = sites
        self._slots = {slot: number for number, slot in enumerate(slots)}
        self._held: dict[Atom, int] = {}
        self._free: list[int] = []
        self._loads: dict[Atom, engine.Operand] = {}
        atoms = walk(roots)
        self._uses = Counter(x for atom in atoms for x in atom.operands) + Counter(roots)
        # A product that only one sum uses becomes a term of that sum's instruction.
        self._fused = {
            x
            for atom in atoms
            if atom.kind is Kind.SUM
            for x in atom.operands
            if x.kind is Kind.PRODUCT and self._uses[x] == 1
        }
        self._chains = Chains(atoms, self._uses)
        self._fused |= self._chains.inside

    def compute(self, root: Atom) -> None:
        for atom in walk([root], lambda x: () if x in self._held else x.operands):
            if self._needs_register(atom):
                self._emit(atom)

    def finish(self, root: Atom, output: Output) -> None:
        if output.target is None:
            self.compute(root)
            box = self._sites.tallied_box(output.region)
            self._append(engine.Op.TALLY, None, [self._take(root)], box=box)
            return
        (slot, component), box = output.target, self._sites.box(output.region)
        target = engine.Operand(self._slots[slot], component, [0] * len(box))
        if root.kind is Kind.SUM and self._uses[root] == 1 and root not in self._held:
            for operand in root.operands:
                self.compute(operand)
            self._emit_sum(root, target, box)
        else:
            self.compute(root)
            self._append(engine.Op.COMBINE, target, [self._take(root)], [1], box=box)

    def _needs_register(self, atom: Atom) -> bool:
        return not (atom in self._held or atom in self._fused or atom.kind in _IN_PLACE)

    def _emit(self, atom: Atom) -> None:
        if atom.kind is Kind.LIFT:  # Its parts take consecutive registers, and keep them.
            first = self._held[atom] = self.registers
            self.registers += len(atom.operands)
            sources = [self._take(x) for x in atom.operands]
            self._append(engine.Op.LIFT, _register(first), sources, bias=atom.detail[0])
            return
        register = self._held[atom] = self._allocate()
        target = _register(register)
        if atom.kind is Kind.SUM:
            self._emit_sum(atom, target, None)
            return
        sources = [self._take(x) for x in atom.operands]
        if atom.kind is Kind.PRODUCT:
            self._append(engine.Op.MULTIPLY, target, sources, [1])
        elif atom.kind is Kind.PROFILE:
            self._append(engine.Op.PROFILE, target, [], self._sites.factors(atom.detail))
        elif atom.kind is Kind.CLIP:
            self._append(engine.Op.CLIP, target, sources, box=self._sites.box(atom.detail))
        else:
            self._append(getattr(engine.Op, atom.kind.name), target, sources, bias=atom.detail or 0)

    def _emit_sum(self, atom: Atom, target: engine.Operand, box: Any) -> None:
        if links := self._chains.of.get(atom):
            sources = [self._take(x.atom) for x in links]
            weights, joins = [x.coefficient for x in links], [x.join for x in links]
            self._append(engine.Op.COMBINE, target, sources, weights, box=box, joins=joins)
            return
        # Small terms first, so that they add up before a large one rounds them away.
        terms = sorted(zip(atom.detail, atom.operands, strict=True), key=lambda t: unsigned(t[0]))
        bias = sum(c for c, x in terms if x.kind is Kind.ONE)
        products = [(c, x) for c, x in terms if x in self._fused]
        rest = [(c, x) for c, x in terms if x not in self._fused and x.kind is not Kind.ONE]
        partial = self._allocate() if products and (rest or bias) else None
        sources, weights = [self._take(x) for _, x in rest], [c for c, _ in rest]
        if products:
            factors = [self._take(factor) for _, x in products for factor in x.operands]
            coefficients = [c for c, _ in products]
            if partial is None:
                self._append(engine.Op.MULTIPLY, target, factors, coefficients, box=box)
                return
            self._append(engine.Op.MULTIPLY, _register(partial), factors, coefficients)
            sources, weights = [_register(partial), *sources], [1, *weights]
            self._free.append(partial)
        self._append(engine.Op.COMBINE, target, sources, weights, bias, box)

    def _allocate(self) -> int:
        if self._free:
            return self._free.pop()
        self.registers += 1
        return self.registers - 1

    def _take(self, atom: Atom) -> engine.Operand:
        """The operand that holds an atom, counting one use of it."""
        if atom.kind is Kind.LOAD:
            if atom not in self._loads:
                self._loads[atom] = self._load(*atom.detail)
            return self._loads[atom]
        if atom.kind is Kind.PART:
            return _register(self._held[atom.operands[0]] + atom.detail[0])
        if atom not in self._held:  # the number 1, outside any sum
            self._held[atom] = self._allocate()
            self._uses[atom] = -1
            self._append(engine.Op.COMBINE, _register(self._held[atom]), [], bias=1)
        self._uses[atom] -= 1
        if not self._uses[atom]:
            self._free.append(self._held[atom])
        return _register(self._held[atom])

    def _load(self, slot: Slot, component: int, offset: tuple[int, ...]) -> engine.Operand:
        if max(map(abs, offset)) > engine.REACH:
            raise ValueError(
                f"the expression couples faces {max(map(abs, offset))} cells apart, "
                f"and the limit is {engine.REACH}"
            )
        return engine.Operand(self._slots[slot], component, self._sites.arrange(offset, 0))

    def _append(
        self,
        op: engine.Op,
        target: engine.Operand | None,
        sources: list[engine.Operand],
        coefficients: Sequence[Exact | float] = (),
        bias: Exact | float = 0,
        box: Any = None,
        joins: Sequence[engine.Join] = (),
    ) -> None:
        try:
            weights, bias = [float(c) for c in coefficients], float(bias)
        except OverflowError:
            raise ValueError("a coefficient overflows; choose units nearer to 1") from None
        if self._sites.precision is Precision.SINGLE:
            largest = max(map(abs, (*weights, bias)))
            if largest and not _SINGLE_RANGE[0] < largest < _SINGLE_RANGE[1]:
                raise ValueError(
                    f"a coefficient of {largest:.1e} is beyond the range of single precision; "
                    "choose units nearer to 1, or double precision"
                )
        self.instructions.append(engine.Instruction(op, target, sources, weights, bias, box, joins))


@cache
def _register(number: int) -> engine.Operand:
    return engine.Operand(_REGISTER, number, [])
