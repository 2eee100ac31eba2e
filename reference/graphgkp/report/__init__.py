"""`graphgkp report`: one graph, the fast path checked against the exact one, and both rules audited."""
