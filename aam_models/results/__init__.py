"""What a solve returns, its picture, and the check of it."""
