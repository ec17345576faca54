"""Integral families: their definition, sectors, symmetries and differential equations."""
