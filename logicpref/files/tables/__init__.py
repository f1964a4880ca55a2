"""Tables as files hold them, with one module for each format."""
