"""Verification. Nothing here uses a method's algorithm or data structures, and nothing here is timed."""


class VerificationError(Exception):
    """A method's answer or state is wrong."""


class RunCrashed(Exception):
    """A method's process ended badly."""
