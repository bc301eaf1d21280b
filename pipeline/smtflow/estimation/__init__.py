"""The M-step: plain EM, and the ℓ0 prior with its solvers."""
