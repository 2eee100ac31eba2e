"""The JSON-lines protocol, the golden vectors and the runner that grades them."""
