"""Shows a result: terminal, tables, figures. Nothing here computes a probability."""
