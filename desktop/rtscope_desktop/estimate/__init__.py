"""The Estimate workspace."""
