"""Step 1: a good basis from any basis, by linear algebra alone. docs/method.md explains the parts."""
