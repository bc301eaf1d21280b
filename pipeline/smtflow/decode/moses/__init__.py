"""Moses's configuration file and command line, and Moses itself as a decoder."""
