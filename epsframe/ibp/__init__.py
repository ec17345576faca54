"""From a family to its differential equations, by integration-by-parts reduction over finite fields."""
