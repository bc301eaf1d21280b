"""The command lines of the programs that `smtflow compat` stands in for, a module for each."""
