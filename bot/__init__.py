"""Starts things: the command line, settings, wiring, the web server, the scheduler and the doctor."""
