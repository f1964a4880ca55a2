"""Rule files: found, parsed once, and planned in the algebra of binary relations."""
