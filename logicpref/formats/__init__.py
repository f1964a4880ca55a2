"""Reading and writing relations and tables, one module to a format."""
