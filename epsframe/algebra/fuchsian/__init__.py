"""Connections with regular singularities on a line: exponents, local lattices and sections."""
