"""The evaluators of rule files. None of them knows any operator."""
