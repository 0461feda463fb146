"""The pictures of the page on distributions. Each function draws one figure."""

import matplotlib.pyplot as plt
import numpy as np

from sklearn_circular import distributions as d

ANGLES = np.linspace(-np.pi, np.pi, 1001)


def _draw(*panels):
    """Draw panels: a title, a label, a function of that label's values, and those."""
    n_columns = min(len(panels), 3)
    n_rows = -(-len(panels) // n_columns)
    _, axes = plt.subplots(
        n_rows, n_columns, figsize=(8.4, 2.6 * n_rows), layout="constrained"
    )
    for ax, (title, label, make, values) in zip(axes.flat, panels, strict=True):
        for value in values:
            name = f"{label} = {value}".replace("-", "\N{MINUS SIGN}")
            ax.plot(ANGLES, make(value).pdf(ANGLES), label=name)
        ax.set_title(title, fontsize="medium")
        ax.set_xticks([-np.pi, 0, np.pi], [r"$-\pi$", "0", r"$\pi$"])
        ax.set(xlim=(-np.pi, np.pi), ylim=(0, 1.45 * ax.get_ylim()[1]))
        ax.legend(frameon=False, fontsize="small", loc="upper left", labelspacing=0.2)
    for ax in axes.reshape(n_rows, -1)[:, 0]:
        ax.set_ylabel("density per radian")


def batschelet():
    """Vary the peakedness and the skewness."""
    shapes = [-0.8, 0, 0.8]
    _draw(
        ("Power, κ = 2", "λ", lambda p: d.PowerBatschelet(0, 2, p), shapes),
        ("Inverse, κ = 2", "λ", lambda p: d.InverseBatschelet(0, 2, p), shapes),
        (
            "Inverse, κ = 2, λ = 0",
            r"$\nu$",
            lambda s: d.InverseBatschelet(0, 2, 0, s),
            [0, 0.4, 0.8],
        ),
    )


def bases():
    """Vary the concentration of each base."""
    _draw(
        ("Von Mises", "c", lambda c: d.VonMises(0, c), [0.5, 2, 6]),
        ("Cardioid", "c", lambda c: d.Cardioid(0, c), [0.1, 0.3, 0.5]),
        ("Wrapped Cauchy", "c", lambda c: d.WrappedCauchy(0, c), [0.2, 0.5, 0.7]),
        ("Wrapped normal", "c", lambda c: d.WrappedNormal(0, c), [0.2, 0.6, 0.9]),
        ("Wrapped Laplace", "c", lambda c: d.WrappedLaplace(0, c), [0.5, 1, 2]),
        ("Uniform", "period", lambda _: d.Uniform(), ["2π"]),
    )


def skewed():
    """Vary the asymmetry of the two-piece family and of its rivals."""
    _draw(
        (
            "Two-piece von Mises, c = 2",
            "p",
            lambda p: d.TwoPiece(0, 2, *p),
            [(0, 0), (0.9, 0), (0.9, -0.9)],
        ),
        (
            "Kato-Jones, c = 0.5, p = 0.25",
            "s",
            lambda s: d.KatoJones(0, 0.5, 0.25, s),
            [0, 0.1, 0.2],
        ),
        (
            "Sine-skewed von Mises, c = 1",
            "s",
            lambda s: d.SineSkewed(d.VonMises(0, 1), s),
            [0, 0.5, 1],
        ),
    )


def jones_pewsey():
    """Vary the tails, the peakedness and the skewness."""
    family, nu = d.ExtendedJonesPewsey, r"$\nu$"
    _draw(
        (f"κ = 1, {nu} = 0", "ψ", lambda psi: family(0, 1, psi, 0), [-1.5, 0, 1.5]),
        ("Symmetric, κ = 1, ψ = 0", nu, lambda v: family(0, 1, 0, v), [-0.9, 0, 0.9]),
        (
            "Asymmetric, κ = 1, ψ = 0",
            nu,
            lambda v: family(0, 1, 0, v, "asymmetric"),
            [0, 0.5, 0.9],
        ),
    )


def betas_and_splines():
    """Vary the shapes of a beta density, and the order of a spline."""
    _draw(
        (
            "SSB, origin \N{MINUS SIGN}2",
            r"$\alpha, \beta$",
            lambda shape: d.SSB(-2, *shape),
            [(1, 4), (2, 6), (8, 8)],
        ),
        (
            "Log-spline through four knots",
            "order",
            lambda order: d.LogSpline([-2, -0.5, 1, 2.5], [1, 0, 1.5, 0], order),
            [0, 2, 4],
        ),
    )
