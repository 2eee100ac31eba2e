"""The commands that sample failure rates, and plot them."""
