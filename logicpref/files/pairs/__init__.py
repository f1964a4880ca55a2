"""Pairs as files list them: edge lists, rankings, JSON and facts."""
