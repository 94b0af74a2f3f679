"""Baselines, forecasts, scores, comparisons and sweeps."""
