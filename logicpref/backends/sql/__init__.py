"""Relations and tables that stay inside a database."""
