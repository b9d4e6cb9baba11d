"""Compiled loops for long runs of crude sampling. They give the same bits as numpy does."""
