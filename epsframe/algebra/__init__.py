"""Exact arithmetic: rational functions, matrices and the differential ring. Nothing here knows of integrals."""
