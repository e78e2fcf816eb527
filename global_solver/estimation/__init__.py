"""Models taken to data: calibration, filters, priors and samplers."""
