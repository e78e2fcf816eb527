"""`gs.calibrate`: what it is asked, the economies that it tries, and its result."""
