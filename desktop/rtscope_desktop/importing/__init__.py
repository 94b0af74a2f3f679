"""Opening the user's files: the import dialog and the data check."""
