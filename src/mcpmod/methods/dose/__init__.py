"""MCP-Mod from estimates and their precision. It knows nothing of survival times.

The lowest dose is the control.
"""
