"""Stationary Gaussian processes."""
