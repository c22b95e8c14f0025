"""From rows and columns to events. Every kind of table takes this one path."""
