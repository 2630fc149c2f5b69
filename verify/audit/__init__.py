"""`lqproof verify`: the audit of the paper, and its numeric checks on any game."""
