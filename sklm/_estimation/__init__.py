"""Series in, parameters out. Everything here sees clean float64 arrays."""
