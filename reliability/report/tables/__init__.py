"""A result as tables of text, shared by every form of report."""
