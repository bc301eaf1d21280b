"""Stateless features, whose value depends on one rule or phrase pair alone. `interface.py` says how to add one."""
