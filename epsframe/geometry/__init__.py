"""Geometries: what a block of the system is at eps = 0, and its periods."""
