"""The epidemic models."""
