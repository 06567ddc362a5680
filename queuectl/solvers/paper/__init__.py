"""The paper's model: a room with a capacity, where nobody gives up and switching is free."""
