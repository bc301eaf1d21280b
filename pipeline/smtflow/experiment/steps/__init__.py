"""What each kind of step does: a function of a `Job` that calls a stage and writes into the job's folder."""
