"""What a benchmark declares. Each `bench_*.py` here lists its own in `BENCHMARKS`."""

from collections.abc import Callable
from dataclasses import dataclass

Prepare = Callable[[int], Callable[[], object]]
"""Given the size (1 as usual, 10 for ten times the job), builds the input and returns the work to time.

Work that measures itself, such as the longest stall of a window, returns `Measured`.
"""


@dataclass(frozen=True)
class Measured:
    seconds: float


@dataclass(frozen=True)
class Benchmark:
    name: str
    """Short, for the command line: "product-mix-largest"."""
    job: str
    """The job at the usual size, and what is multiplied at ten times."""
    prepare: Prepare
    seconds: float | None = None
    """The target, if it is a time."""
    baseline: Prepare | None = None
    baseline_name: str = ""
    speedup: float | None = None
    """The target, if it is a ratio to the baseline."""
    megabytes: int | None = None
    """The target for peak memory."""
    repeats: int = 3
    """The median of this many runs is reported, each on freshly prepared input."""
