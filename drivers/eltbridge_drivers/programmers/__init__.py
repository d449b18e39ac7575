"""Devices that write an ID. Bench Link and profiles hear bursts too."""
