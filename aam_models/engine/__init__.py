"""The solvers, and the state of a search for a plan and a bound."""
