"""The run, its file, the run library and exports."""
