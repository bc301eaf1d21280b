"""`python -m smtflow`, which is how the workflow's jobs call the command line."""

from smtflow.cli.main import main

if __name__ == "__main__":
    main()
