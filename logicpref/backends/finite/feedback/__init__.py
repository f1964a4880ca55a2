"""Starting points and lower bounds for a minimum feedback arc set, which rules then judge."""
