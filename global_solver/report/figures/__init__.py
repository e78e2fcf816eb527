"""Composing each figure, as data. Nothing here draws."""
