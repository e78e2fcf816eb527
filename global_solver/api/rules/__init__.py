"""A model's decision rules, before they get the user's handle."""
