"""Reading and writing: expressions, Mathematica, JSON, LaTeX and HTML."""
