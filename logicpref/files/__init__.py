"""Reading and writing files of pairs, and tables."""
