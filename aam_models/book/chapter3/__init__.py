"""What chapter 3's notebook solves in each profile, and how it lays out its tables."""
