"""Deterministic fatigue formulas: pure array functions, one subject a module."""
