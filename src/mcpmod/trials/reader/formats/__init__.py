"""File formats, each known by its first bytes. A format's library is loaded when it is needed."""
