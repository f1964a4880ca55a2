"""Rule files, parsed once and turned into plans in the algebra of binary relations."""
