"""Proofs and counterexamples for claims about an operator, on all finite orders."""
