"""The Rt Scope window."""
