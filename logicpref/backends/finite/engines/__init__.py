"""The evaluators of rule files on relations in memory."""
