"""One module for each `kind` of model: its schema, its limit states and its quantities."""
