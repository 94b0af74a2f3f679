"""The renewal model of the adaptive method, and how its cases come to be reported."""
