"""The rows of the common battery. A new family adds one to CASES."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from sklearn_circular import distributions


@dataclass
class Case:
    """A family, with a typical shape first and then awkward ones."""

    distribution: Callable
    shapes: list
    estimator: str | None = None
    arguments: dict = field(default_factory=dict)
    narrow: tuple = ()  # a shape with an SD of some tenths of a radian, or less
    is_identified: bool = True  # whether a mixture's density decides its parameters
    has_rival_maxima: bool = False  # so near in height that a search may take either
    is_variant: bool = False  # of another row, so that its fits can wait for -m slow

    def make(self, location=1.0, shape=None, **period):
        shape = self.shapes[0] if shape is None else shape
        return self.distribution(*((location, *shape) if shape else ()), **period)


def two_piece(shapes, narrow=(), **form):
    distribution = partial(distributions.TwoPiece, **form)
    return Case(
        distribution,
        shapes,
        "TwoPieceMixture" if narrow else None,
        form,
        narrow,
        is_variant=True,
    )


def jones_pewsey(kind, shapes):
    distribution = partial(distributions.ExtendedJonesPewsey, kind=kind)
    return Case(
        distribution,
        shapes,
        "ExtendedJonesPewsey",
        {"kind": kind},
        (12, 0, 0),
        has_rival_maxima=kind == "symmetric",
        is_variant=kind == "symmetric",
    )


def sine_skewed(base, harmonic):
    def make(location, *shape, **period):
        symmetric = base(location, *shape[:-1], **period)
        return distributions.SineSkewed(symmetric, shape[-1], harmonic)

    return make


CASES = {
    "uniform": Case(distributions.Uniform, [()]),
    "von_mises": Case(
        distributions.VonMises, [(2.5,), (0,), (1e6,)], "VonMisesMixture", narrow=(30,)
    ),
    "power": Case(
        distributions.PowerBatschelet,
        [(2, 0.4), (0.8, 1), (5000, -1), (300, 1), (0, 0.5)],
        "PowerBatscheletMixture",
        narrow=(30, 0.4),
    ),
    "inverse": Case(
        distributions.InverseBatschelet,
        [(3, -0.4), (2, 1), (5000, -1), (100, 1)],
        "InverseBatscheletMixture",
        narrow=(30, -0.4),
        is_variant=True,
    ),
    "skewed_inverse": Case(
        distributions.InverseBatschelet,
        [(2, 0.3, 0.5), (1, 1, -1), (3, -1, 1), (1e4, 0.5, -0.9)],
        "InverseBatscheletMixture",
        {"skewed": True},
        narrow=(30, 0.3, 0.5),
    ),
    "cardioid": Case(distributions.Cardioid, [(0.3,), (0.5,)]),
    "wrapped_cauchy": Case(distributions.WrappedCauchy, [(0.6,), (0.999,)]),
    "wrapped_normal": Case(distributions.WrappedNormal, [(0.7,), (0.2,), (0.99999,)]),
    "wrapped_laplace": Case(distributions.WrappedLaplace, [(1.5,), (400,)]),
    "generalized_batschelet": Case(
        distributions.TwoPiece,
        [(3, 0.5, -0.3), (2, 1, -1), (1000, -1, 0.5)],
        "GeneralizedBatschelet",
        narrow=(30, 0.5, -0.3),
    ),
    "two_piece_cauchy": two_piece(
        [(0.7, 0.3, -0.2), (0.95, -0.6, 0.6)],
        narrow=(0.9, 0.3, 0),
        base="wrapped_cauchy",
        weight="polylog",
    ),
    "two_piece_cardioid": two_piece([(0.4, 0.3, -0.2)], base="cardioid", harmonic=2),
    "two_piece_normal": two_piece(
        [(0.7, 0.2, -0.4)], base="wrapped_normal", weight=(1, 0.3)
    ),
    "two_piece_laplace": two_piece([(2, 0.5, -0.6)], base="wrapped_laplace"),
    "two_piece_lifted": two_piece([(3, 2, -1.8), (300, -2, 0.5)], unimodal=False),
    "symmetric_jones_pewsey": jones_pewsey(
        "symmetric", [(3, -0.3, 0.3), (2, 0, -1), (300, 2, 1), (1.5, -3, 0)]
    ),
    "asymmetric_jones_pewsey": jones_pewsey(
        "asymmetric", [(2, -0.3, 0.5), (3, 1e-9, 1), (50, 0.5, -1), (4, -1, 0.3)]
    ),
    "kato_jones": Case(
        distributions.KatoJones,
        [(0.7, 0.45, 0.1), (0.5, 0.25, -0.25), (0.3, 0, 0), (0.99, 0.985, 0.005)],
        "KatoJonesMixture",
        narrow=(0.9, 0.81, 0),
        is_identified=False,
    ),
    "sine_skewed": Case(
        sine_skewed(distributions.VonMises, 2),
        [(3, 0.6), (0.5, -1)],
        "SineSkewedMixture",
        {"harmonic": 2},
        narrow=(30, 0.6),
        has_rival_maxima=True,
    ),
    "sine_skewed_power": Case(
        sine_skewed(distributions.PowerBatschelet, 1), [(2, 0.4, -0.5)]
    ),
    "ssb": Case(
        distributions.SSB,
        [(6, 12), (1, 4), (3.5, 1), (1, 1), (50, 50), (1.2, 2)],
        "SSBMixture",
        {"integer": False},
        narrow=(10, 50),
    ),
}
