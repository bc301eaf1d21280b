"""What every stage shares: errors, files, locks, progress, threads, settings and stored formats. No compiled code."""
