"""The one adapter to OpenTURNS.

OpenTURNS builds its own distributions from the parameters that the user stated, and runs its own
transformations, searches and generator. It shares with our methods only the limit state function
and the copula's correlation, which it cannot derive from a Pearson coefficient.
"""
