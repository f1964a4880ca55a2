"""Tables as files hold them: rows of cells, JSON records and Parquet."""
