"""The oracle, which tests any implementation against the exact reference. See docs/oracle.md."""

from .functions import assert_conforms, conform, conform_black_box
from .process import conform_command
from .report import Report

__all__ = ["Report", "assert_conforms", "conform", "conform_black_box", "conform_command"]
