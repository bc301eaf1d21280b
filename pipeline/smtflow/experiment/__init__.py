"""The configuration of an experiment, and the steps that it implies."""
