"""An experiment's configuration: its settings, and reading and checking them."""
