"""Arrays in, arrays out. Time runs along the last axis."""
