"""The claims: one module a topic, one function a claim."""
