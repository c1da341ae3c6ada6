"""Connections to a server, and the private server that a process may start."""
