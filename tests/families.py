"""The rows of the common battery. A new family adds one to CASES."""

from dataclasses import dataclass, field

from sklearn_circular import distributions


@dataclass
class Case:
    """A family, with a typical shape first and then awkward ones."""

    distribution: type
    shapes: list
    estimator: str | None = None
    arguments: dict = field(default_factory=dict)

    def make(self, location=1.0, shape=None, **period):
        shape = self.shapes[0] if shape is None else shape
        return self.distribution(*((location, *shape) if shape else ()), **period)


CASES = {
    "uniform": Case(distributions.Uniform, [()]),
    "von_mises": Case(
        distributions.VonMises, [(2.5,), (0,), (1e6,)], "VonMisesMixture"
    ),
    "power": Case(
        distributions.PowerBatschelet,
        [(2, 0.4), (0.8, 1), (5000, -1), (300, 1), (0, 0.5)],
        "PowerBatscheletMixture",
    ),
    "inverse": Case(
        distributions.InverseBatschelet,
        [(3, -0.4), (2, 1), (5000, -1), (100, 1)],
        "InverseBatscheletMixture",
    ),
    "skewed_inverse": Case(
        distributions.InverseBatschelet,
        [(2, 0.3, 0.5), (1, 1, -1), (3, -1, 1), (1e4, 0.5, -0.9)],
        "InverseBatscheletMixture",
        {"skewed": True},
    ),
}
