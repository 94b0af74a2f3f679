"""Rt Scope: particle filters for epidemics."""
