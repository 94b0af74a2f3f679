"""Plots shared by the workspaces."""
