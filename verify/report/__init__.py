"""The verdicts as text and as one HTML page."""
