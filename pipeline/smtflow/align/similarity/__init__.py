"""Word similarity inside alignment models (Songyot and Chiang 2014)."""
