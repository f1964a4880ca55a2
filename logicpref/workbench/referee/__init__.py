"""Cross-checking: other implementations of contraction, judged against this one."""
