"""The released import path of the command line, whose code is in `medianlattice.commands`."""

from importlib import import_module


def main() -> int:
    """Run the command `medianlattice` on `sys.argv`, and return its exit status."""
    return import_module("medianlattice.commands").main()
