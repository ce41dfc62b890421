"""`python -m chaincast` is the `chaincast` command."""

from chaincast.cli import main

if __name__ == "__main__":
    main()
