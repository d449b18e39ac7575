"""A simulated ELT and the devices around it. Nothing here ever transmits."""
