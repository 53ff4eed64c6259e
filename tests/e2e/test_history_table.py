"""The history as a table, from mpsuctl and over HTTP."""
