"""The Fit workspace."""
