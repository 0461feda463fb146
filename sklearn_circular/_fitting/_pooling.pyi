from sklearn_circular._typing import FloatArray, IntArray

def collapse(
    angles: FloatArray, weights: FloatArray | None
) -> tuple[FloatArray, FloatArray]: ...
def cell_starts(
    weights: FloatArray, gaps: FloatArray, first: int, n_cells: int
) -> IntArray: ...
def pool(
    angles: FloatArray,
    weights: FloatArray,
    blur: FloatArray | None,
    first: int,
    starts: IntArray,
) -> FloatArray: ...
