"""From values as people record them to angles."""

from sklearn_circular.preprocessing._encoder import AngleEncoder

__all__ = ["AngleEncoder"]
