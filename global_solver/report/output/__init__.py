"""Writing a report as HTML, CSV and LaTeX."""
