"""Tables in, reports out: which column is what, and how the rows are laid out."""
