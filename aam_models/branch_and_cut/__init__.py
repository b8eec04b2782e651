"""The search that chapters 4 and 5 share: a Benders master, its cuts, dives and tree."""
