"""Weights, resampling and summaries. Knows no disease."""
