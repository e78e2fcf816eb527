"""What users import: loading, solving, checking, and saving."""
