"""Tasks in Python, scored by the client on the worlds of the server's Sandbox."""
