"""The language of formulas: text to syntax tree, and back."""
