"""Adaptive importance sampling, for any limit state and any rarity.

`explore` finds typical points of the rare side, `cover` builds a Gaussian mixture over them,
`run` samples it, and `method` repeats these until the precision is reached.
"""
