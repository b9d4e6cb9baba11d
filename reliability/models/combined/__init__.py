"""In-phase bending with tension-compression (Kolenda 1992)."""
