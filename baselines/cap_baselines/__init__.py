"""The methods that CAP is compared with."""
