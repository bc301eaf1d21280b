"""The kernels that turn aligned sentences into counted rules, and counted rules into scored ones."""
