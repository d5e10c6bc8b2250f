from . import algebra as algebra
from . import gauge as gauge
from . import stencil as stencil
from . import topology as topology

instruction_set: str

def instruction_sets() -> list[str]: ...
def max_threads() -> int: ...
