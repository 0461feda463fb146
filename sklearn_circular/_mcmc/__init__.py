"""Markov chain Monte Carlo for any model: sampling, diagnostics and evidence."""

from sklearn_circular._mcmc._chains import Run, run_chains
from sklearn_circular._mcmc._sampler import Target
from sklearn_circular._mcmc._tuning import Problem

__all__ = ["Problem", "Run", "Target", "run_chains"]
