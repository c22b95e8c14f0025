# The paper's data and limits are the default in ../config.yaml, so this preset changes nothing.
version: 1
