"""One folder for each kind of relation, behind one protocol. None of them knows any operator."""
