"""`python -m truetake`, for where the `truetake` command is not on the path."""

from .cli.main import program

if __name__ == "__main__":
    program()
