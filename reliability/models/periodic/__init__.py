"""Multiaxial periodic states."""
