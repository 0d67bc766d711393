"""A Dask cluster."""

import pkgutil
from concurrent.futures import (
    CancelledError,
)
from typing import Any

from tradenet.base.errors import DataError
from tradenet.study.workers.attempts import Outcomes, Work, WorkerDied, attempt_sent, gathered
from tradenet.study.workers.parcels import Parcel, cloudpickled, in_words


class Cluster:
    """A Dask client. Its workers get the shared input by broadcast, and again after a death."""

    def __init__(self, work: Work, shared: Any, client: Any) -> None:
        self.work, self.client, self.handle = work, client, None
        self.shared = Parcel(cloudpickled(shared))
        self._check_open()
        try:
            for run_there in (client.run, client.run_on_scheduler):
                run_there(pkgutil.resolve_name, "tradenet:__version__")
        except ImportError as error:
            raise DataError(
                f"The Dask cluster cannot import tradenet ({in_words(error)}).",
                "Install it where the workers and the scheduler run.",
                option="executor",
            ) from error

    def run(self, batch: dict[int, Any]) -> Outcomes:
        """The outcome of each task in `batch`, by its number."""
        import distributed

        parcels = {number: Parcel(cloudpickled(task)) for number, task in batch.items()}
        client, handle = self.client, self.handle or self._broadcast()
        futures = {
            client.submit(attempt_sent, self.work, handle, parcel, pure=False): number
            for number, parcel in parcels.items()
        }
        for number, outcome in gathered(
            futures, lambda waiting: distributed.as_completed(waiting, loop=client.loop)
        ):
            # Tasks are cancelled when the last worker that holds their input dies.
            if isinstance(outcome, distributed.KilledWorker | CancelledError):
                self._check_open()
                self.handle = None
                outcome = WorkerDied("Its worker died or was stopped; see Dask's logs.")
            yield number, outcome

    def _broadcast(self) -> Any:
        try:
            (self.handle,) = self.client.scatter([self.shared], broadcast=True, hash=False)
        except TimeoutError as error:
            raise DataError(
                "The Dask cluster has no running workers.",
                "Start some, and wait for them with client.wait_for_workers(1).",
                option="executor",
            ) from error
        return self.handle

    def _check_open(self) -> None:
        if self.client.status != "running":
            raise DataError(
                f"The Dask client is {self.client.status}.", "Make a new one.", option="executor"
            )
