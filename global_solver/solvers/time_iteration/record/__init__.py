"""Progress, the journal, and stored formats old and new."""
