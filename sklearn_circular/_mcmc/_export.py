"""Handing draws to ArviZ."""

from collections.abc import Mapping
from typing import Any

import numpy as np


def to_inference_data(draws: Mapping[str, np.ndarray], *names: str) -> Any:
    """Convert draws of shape (chains, draws), or with more axes of these names."""
    try:
        import arviz
    except ImportError as error:
        raise ImportError(
            "to_arviz needs ArviZ. Install it with: pip install arviz"
        ) from error
    copies = {key: values.copy() for key, values in draws.items()}
    dims = {key: list(names[: x.ndim - 2]) for key, x in draws.items() if x.ndim > 2}
    # Version 0 accepts the newer call too, but makes nonsense of it.
    if int(arviz.__version__.split(".")[0]) < 1:
        return arviz.from_dict(posterior=copies, dims=dims)
    return arviz.from_dict({"posterior": copies}, dims=dims)
