"""Checks of accuracy against known answers. `python -m validation` runs them."""
