"""Transformers: fractional differences and memory features."""
