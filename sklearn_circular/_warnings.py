"""Warnings that point at the user's line, and filters that survive threads."""

import inspect
import os
import threading
import warnings

# ``warnings.catch_warnings`` swaps the filters of the whole process, so two threads in
# it at once restore each other's. Hold this around it, and around scikit-learn's
# validation, which uses it.
FILTERS_LOCK = threading.RLock()

if hasattr(os, "register_at_fork"):  # or a child could inherit it locked for good
    os.register_at_fork(
        before=FILTERS_LOCK.acquire,
        after_in_parent=FILTERS_LOCK.release,
        after_in_child=FILTERS_LOCK.release,
    )


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the line that called the package, however deep its estimators nest."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(f"{__package__}."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
