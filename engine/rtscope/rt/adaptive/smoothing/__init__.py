"""Smoothed Rt from a sum of Gaussians, which needs no random draws."""
