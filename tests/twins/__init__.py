"""Plain, readable versions of the fast kernels, to check and to time them against."""
