"""IBM Models 2, 3 and 4 (Brown et al. 1993), in the form that GIZA++ gives them (Och and Ney 2003)."""
