"""Square boolean matrices on NumPy: rows of bits when dense, sorted keys when sparse."""
