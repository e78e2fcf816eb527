"""Where the economy goes, and choosing nodes there."""
