"""What users import. Each public name has its file here; the folders hold what they stand on."""
