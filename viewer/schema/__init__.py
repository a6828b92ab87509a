"""The machinery behind every setting: declared once, then checked, parsed and written from that."""
