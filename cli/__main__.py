"""`python -m passdsl.cli`."""

from passdsl.cli import main

if __name__ == "__main__":
    main()
