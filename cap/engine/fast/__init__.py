"""Our repair: the paper's certificate after every update, reached with less work, and with weights."""
