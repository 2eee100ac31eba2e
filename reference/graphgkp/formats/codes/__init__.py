"""A code written out: the summary that `graphgkp code` gives, and text for Stim."""
