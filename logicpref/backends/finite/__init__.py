"""Relations in memory."""
