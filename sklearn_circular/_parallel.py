"""Getting data to joblib's workers."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from joblib.parallel import get_active_backend


@contextmanager
def sent_once(payload: object, n_jobs: int | None) -> Iterator[Any]:
    """Yield a stand-in that reaches tasks as the payload, if it is their argument.

    On a Dask cluster, joblib would send an object again with every task, or at best
    with every round of tasks. Other backends get the payload itself.
    """
    backend, _ = get_active_backend()
    client: Any = getattr(backend, "client", None)
    # With one thread in all, joblib runs the tasks here.
    if not hasattr(client, "scatter") or backend.effective_n_jobs(n_jobs) == 1:
        yield payload
        return
    # Without a hash, two fits to equal data cannot release each other's copy.
    is_outermost = not backend.nesting_level
    [future] = client.scatter([payload], hash=False, broadcast=is_outermost)
    try:
        yield future
    finally:
        future.release()
