"""Why an atom holds in an answer set, or why it does not."""
