# Small dense matrices, stored by rows. They are too small for LAPACK's overhead.


cdef double eliminate(int n, double *matrix, double *vector) noexcept nogil:
    """Solve in place if there is a vector, and return the log of the |determinant|."""
    cdef int i, j, best
    cdef double factor, log_size = 0
    for j in range(n):
        best = j
        for i in range(j + 1, n):
            if fabs(matrix[i * n + j]) > fabs(matrix[best * n + j]):
                best = i
        for i in range(j, n if best != j else 0):
            factor = matrix[j * n + i]
            matrix[j * n + i], matrix[best * n + i] = matrix[best * n + i], factor
        if vector:
            vector[j], vector[best] = vector[best], vector[j]
        log_size += log(fabs(matrix[j * n + j]))
        for i in range(j + 1, n):
            if matrix[i * n + j]:
                factor = -matrix[i * n + j] / matrix[j * n + j]
                add(n - j, factor, matrix + j * n + j, matrix + i * n + j)
                if vector:
                    vector[i] += factor * vector[j]
    for j in reversed(range(n if vector else 0)):
        vector[j] -= dot(n - j - 1, matrix + j * n + j + 1, vector + j + 1)
        vector[j] /= matrix[j * n + j]
    return log_size


cdef double factorise(int n, double *matrix, double *vector) noexcept nogil:
    """Turn the upper triangle into a Cholesky root U, and a vector b into U^-T b.

    Return the log of the root's determinant, which is NaN if there is none.
    """
    cdef int i, j
    cdef double root, log_size = 0
    cdef double *row
    for j in range(n):
        row = matrix + j * n
        if not row[j] > 0:
            return NAN
        log_size += log(row[j]) / 2
        root = 1 / sqrt(row[j])
        vector[j] *= root
        for i in range(j, n):
            row[i] *= root
        for i in range(j + 1, n):
            add(n - i, -row[i], row + i, matrix + i * n + i)
            vector[i] -= row[i] * vector[j]
    return log_size
