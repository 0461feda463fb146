"""The posterior of a von Mises-Fisher mixture."""
