"""Paperwork: job files, the application form, registration, lists of beacons and what falls due."""
