"""The operations on preferences: each loads facts, runs rule files and words the answer."""
