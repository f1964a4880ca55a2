"""The sql engine: plans run on the tables of a database."""
