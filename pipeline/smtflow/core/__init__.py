"""What every stage shares: errors, files, threads, compiled kernels and containers over arrays."""
