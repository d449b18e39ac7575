"""Devices and files that give bursts."""
