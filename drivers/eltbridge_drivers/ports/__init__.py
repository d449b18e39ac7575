"""What drivers talk through: serial, USB, consoles, and traces of them."""
