"""Workers on a Dask cluster. The scheduler gives the work of a lost worker to another."""

import time
from collections.abc import Collection
from concurrent.futures import CancelledError, Future
from importlib.metadata import version

from solvers.control import Control
from solvers.errors import InputError
from solvers.studies.workers import Result, Work, Workers, perform

CONNECT_SECONDS = 10.0
_COUNT_SECONDS = 1.0
"""How often to ask how many workers there are, since they come and go."""
_PACKAGE = "auction-workbench"


class Cluster(Workers):
    def __init__(self, control: Control, address: str) -> None:
        super().__init__(control)
        try:
            import distributed
        except ImportError:
            raise InputError(f"a cluster needs Dask; run: pip install '{_PACKAGE}[cluster]'") from None
        self._address, self._threads, self._counted = address, 0, -_COUNT_SECONDS
        self._lost = (OSError, CancelledError, distributed.KilledWorker)
        control.report(f"Connecting to {address}")
        try:
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except OSError:
            raise InputError(f"no Dask scheduler answers at {address}") from None
        except (ValueError, RuntimeError, TypeError) as error:
            cause = f"'{address}' is not a scheduler's address, such as tcp://HOST:8786 ({error})"
            raise InputError(cause) from None
        self._executor = self._client.get_executor(pure=False)
        try:
            self._require_same_version()
        except BaseException:
            self.close()
            raise

    def _require_same_version(self) -> None:
        ours = version(_PACKAGE)
        for worker, theirs in self._client.run(version, _PACKAGE, on_error="return").items():
            # A worker that is just leaving cannot answer, and will get no work.
            if theirs != ours and not isinstance(theirs, OSError):
                found = f"version {theirs}" if isinstance(theirs, str) else "none"
                raise InputError(f"the worker at {worker} needs {_PACKAGE} {ours}, and has {found}")

    @property
    def width(self) -> int:
        """Two pieces a thread, so that none waits for the network."""
        if time.monotonic() > self._counted + _COUNT_SECONDS:
            self._require_connection()
            self._threads, self._counted = sum(self._client.nthreads().values()), time.monotonic()
        return max(1, 2 * self._threads)

    def submit(self, work: Work[Result]) -> Future[Result]:
        self._require_connection()
        future: Future[Result] = self._executor.submit(perform, work)
        return future

    def finished(self, pending: Collection[Future[Result]]) -> set[Future[Result]]:
        if not self._threads:
            self.control.report(f"Waiting for a worker to join {self._address}")
        return super().finished(pending)

    def result(self, future: Future[Result], work: Work[Result]) -> Result:
        try:
            return future.result()
        except self._lost as error:
            raise self._failure(str(error) or "the work was cancelled there") from None

    def close(self) -> None:
        self._client.close()

    def _require_connection(self) -> None:
        if self._client.status != "running":
            raise self._failure("the connection was lost")

    def _failure(self, cause: str) -> InputError:
        return InputError(f"the cluster at {self._address} failed: {cause}; the run can be resumed")
