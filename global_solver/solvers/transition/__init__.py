"""Announced changes: a rule for each period, found by stepping back from the final economy."""
