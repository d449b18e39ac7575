"""The printout, the application and the registration sheet, and their signature."""
