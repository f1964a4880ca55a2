"""For those who write rules or other implementations: see inside them, and test them."""
