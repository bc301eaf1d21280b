"""IBM Models 1 to 4 and the HMM, and their training by EM. `interface` explains the notation."""
