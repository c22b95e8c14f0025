"""From bytes to text, to columns, to events. Every kind of table takes the same path from its columns on."""
