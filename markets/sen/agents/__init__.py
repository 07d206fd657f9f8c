"""Who may trade: the agents, their algorithms, and the credit that they give each other."""
