"""Verification. Nothing here shares code with the methods, and nothing here is timed."""


class VerificationError(Exception):
    """A method's answer or state is wrong."""


class RunCrashed(Exception):
    """A method's process ended badly."""
