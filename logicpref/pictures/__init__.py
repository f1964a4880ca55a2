"""Pictures: Hasse diagrams through Graphviz, and plots through Matplotlib."""
