"""Figures of a result. Each function draws into one Axes and leaves matplotlib's state alone."""
