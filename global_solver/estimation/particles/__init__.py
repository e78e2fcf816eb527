"""The guided particle filter, for any solution that is not linear and normal."""
