"""Our repair: the paper's certificate after every update, reached with less work, and with weights."""

COMPILE_SECONDS = 10  # for the message of cap.native
