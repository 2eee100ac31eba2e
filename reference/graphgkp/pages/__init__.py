"""Sections, figures and the self-contained HTML page that every command's output is made of."""
