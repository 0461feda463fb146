"""Build the compiled modules. All other settings are in pyproject.toml."""

from pathlib import Path

import numpy as np
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

NATIVE = Path("sklearn_circular/_native")

# Enough for the compiler to vectorise, without changing any result. Neither
# -ffast-math nor -march=native is safe: see vector_math.h and dispatch.c.
UNIX_FLAGS = ["-O3", "-fno-math-errno", "-fno-trapping-math", "-fopenmp-simd", "-g0"]


class BuildWithVectors(build_ext):
    """Choose flags once the compiler is known."""

    def build_extensions(self):
        """Add the flags to every extension, and build."""
        is_msvc = self.compiler.compiler_type == "msvc"
        for extension in self.extensions:
            extension.extra_compile_args += ["/std:c11"] if is_msvc else UNIX_FLAGS
            if not is_msvc and extension.name == "sklearn_circular._kernels":
                extension.extra_compile_args.append("-funroll-loops")
        super().build_extensions()


def extension(module, c_sources=()):
    """Describe one Cython module that uses the headers of the numerical core."""
    return Extension(
        module,
        [module.replace(".", "/") + ".pyx", *(path.as_posix() for path in c_sources)],
        include_dirs=[NATIVE.as_posix(), np.get_include()],
        depends=[path.as_posix() for path in sorted(NATIVE.rglob("*.h"))],
    )


setup(
    ext_modules=cythonize(
        [
            extension("sklearn_circular._kernels", sorted(NATIVE.glob("*.c"))),
            extension("sklearn_circular._cubature"),
            extension("sklearn_circular._fisher"),
            extension("sklearn_circular._fitting._climber"),
            extension("sklearn_circular._fitting._pooling"),
            extension("sklearn_circular._mcmc._sampler"),
            extension("sklearn_circular._bayes._posterior"),
            extension("sklearn_circular._bayes._sphere._target"),
            extension("sklearn_circular._log_spline._posterior"),
        ],
        build_dir="build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "initializedcheck": False,
            "cdivision": True,
        },
    ),
    cmdclass={"build_ext": BuildWithVectors},
)
