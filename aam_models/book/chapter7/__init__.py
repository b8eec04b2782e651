"""What chapter 7 draws and reports, and the one model that it shares with its exercises."""
