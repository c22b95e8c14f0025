# The paper's full protocol is the default in ../config.yaml, so this preset changes nothing.
version: 1
