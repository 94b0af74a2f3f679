"""Files in, Observations out."""
