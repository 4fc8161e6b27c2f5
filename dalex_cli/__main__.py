"""`python -m dalex_cli` is `dalex-run`."""

from dalex_cli.cli import main

if __name__ == "__main__":
    main(prog_name="dalex-run")
