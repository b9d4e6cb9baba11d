"""Random variables, their joint distribution, expressions, limit states and estimates."""
