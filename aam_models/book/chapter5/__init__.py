"""What chapter 5's notebook solves in each profile, and how it lays out its tables."""
