"""Reading and checking what a user passes: arguments, presets and tables of shocks."""
