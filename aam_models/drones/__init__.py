"""Drones, their trips and their tours, as chapters 4 and 5 both have them."""
