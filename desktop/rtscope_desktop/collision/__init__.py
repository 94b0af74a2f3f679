"""The Collision workspace: watch one box, or run hundreds against a season."""
