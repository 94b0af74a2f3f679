"""The runs that the app keeps, and the ways to look after them."""
