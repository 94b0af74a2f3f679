"""The agent-based model of Sun et al. (2022)."""
