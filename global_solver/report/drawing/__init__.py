"""From a figure's data to matplotlib, which is imported only here."""
