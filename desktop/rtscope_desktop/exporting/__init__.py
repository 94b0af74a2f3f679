"""Writing runs and tables to files that the user chooses."""
