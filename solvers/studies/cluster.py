"""Workers on a Dask cluster. The scheduler gives the work of a lost worker to another."""

import pickle
import time
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

from solvers.control import Control
from solvers.errors import InputError
from solvers.studies.workers import LocalCores, Returned, Work, Workers, perform, pickled

CONNECT_SECONDS = 10.0
_COUNT_SECONDS = 1.0
"""How often to ask how many workers there are, since they come and go."""
_FETCH_SECONDS = 5.0
_PACKAGE = "auction-workbench"


@dataclass(frozen=True)
class _Sealed:
    """Work that is done by unpickling it, so that Dask itself only ever handles bytes and `pickle.loads`.

    The scheduler then needs none of this package. A worker that lacks it, or has another version, fails the
    task, whenever it joined. Had it failed to unpickle the task itself, Dask would wait for ever.
    """

    version: str
    work: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _unseal, (self.version, self.work)


def _unseal(wanted: str, work: bytes) -> bytes:
    if version(_PACKAGE) != wanted:
        raise ImportError(f"it has version {version(_PACKAGE)}")
    return pickle.dumps(perform(work))


class Cluster(Workers):
    """The workers of the scheduler at this address. Each must have this version of the package."""

    def __init__(self, control: Control, address: str) -> None:
        super().__init__(control)
        try:
            import distributed
        except ImportError:
            raise InputError(f"a cluster needs Dask; run: pip install '{_PACKAGE}[cluster]'") from None
        self._address, self._threads, self._counted = address, 0, -_COUNT_SECONDS
        self._version = version(_PACKAGE)
        control.report(f"Connecting to {address}")
        try:
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except OSError:
            raise InputError(f"no Dask scheduler answers at {address}") from None
        except (ValueError, RuntimeError, TypeError) as error:
            cause = f"'{address}' is not a scheduler's address, such as tcp://HOST:8786 ({error})"
            raise InputError(cause) from None
        try:
            self._require_same_version()
        except BaseException:
            self.close()
            raise

    def _require_same_version(self) -> None:
        ours = self._version
        for worker, theirs in self._client.run(version, _PACKAGE, on_error="return").items():
            # A worker that is just leaving cannot answer, and will get no work.
            if theirs != ours and not isinstance(theirs, OSError):
                found = f"version {theirs}" if isinstance(theirs, str) else "none"
                raise self._failure(f"the worker at {worker} needs {_PACKAGE} {ours}, and has {found}")

    @property
    def width(self) -> int:
        """Two pieces a thread, so that none waits for the network."""
        return max(1, 2 * self._count_threads())

    def _count_threads(self) -> int:
        if time.monotonic() > self._counted + _COUNT_SECONDS:
            self._require_connection()
            try:
                self._threads, self._counted = sum(self._client.nthreads().values()), time.monotonic()
            except OSError:
                raise self._failure("the connection was lost") from None
        return self._threads

    def submit(self, work: Work[Returned]) -> Future[Returned]:
        self._require_connection()
        ready: Future[Any] = Future()
        sealed = pickle.dumps(_Sealed(self._version, pickled(work)))
        self._client.submit(pickle.loads, sealed, pure=False).add_done_callback(ready.set_result)
        return ready

    def watch(self) -> None:
        super().watch()
        self._require_connection()
        if not self._count_threads():
            self.control.report(f"Waiting for a worker to join {self._address}")

    def result(self, future: Future[Any], work: Work[Returned]) -> Returned:
        """The result is still on its worker. If that is lost now, the scheduler has it worked out again."""
        while True:
            try:
                result: Returned = pickle.loads(future.result().result(timeout=_FETCH_SECONDS))
                return result
            except TimeoutError:
                self.watch()
            except Exception as error:
                self._require_connection()
                with suppress(OSError):
                    self._require_same_version()
                cause = str(error).partition("\n")[0] or "the work was cancelled"
                if isinstance(error, ImportError | AttributeError):
                    cause = f"a worker cannot load {_PACKAGE} {self._version} ({cause})"
                raise self._failure(cause) from None

    def close(self) -> None:
        self._client.close()

    def _require_connection(self) -> None:
        if self._client.status != "running":
            raise self._failure("the connection was lost")

    def _failure(self, cause: str) -> InputError:
        return InputError(f"the cluster at {self._address} failed: {cause}; the run can be resumed")


def workers_at(control: Control, cores: int | None, scheduler: str | None) -> Workers:
    """The cluster at this address, or else so many cores, by default all."""
    if scheduler:
        return Cluster(control, scheduler)
    return Workers(control) if cores == 1 else LocalCores(control, cores)
