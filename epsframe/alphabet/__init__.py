"""The one-forms of an eps-form, their letters, and the solution as iterated integrals."""
