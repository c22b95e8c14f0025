"""The bulk solver, and the dynamic exact method that is built on it."""

COMPILE_SECONDS = 10  # for the message of cap.native
