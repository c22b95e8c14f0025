"""Addresses, checksums, downloads, and finding the files that are already here."""
