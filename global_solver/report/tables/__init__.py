"""Composing each table."""
