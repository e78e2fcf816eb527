"""Choosing nodes where the economy goes, for each kind of grid."""
