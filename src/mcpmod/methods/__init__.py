"""The statistical methods: survival regression, MCP-Mod, and the procedure that joins them."""
