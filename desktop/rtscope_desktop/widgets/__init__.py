"""Controls shared by the workspaces."""
