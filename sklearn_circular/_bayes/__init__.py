"""Bayesian inference for mixtures of any family."""
