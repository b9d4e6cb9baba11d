"""The one table reader, and units."""
