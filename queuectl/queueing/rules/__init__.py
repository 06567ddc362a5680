"""Teams and call/release rules: their chains, their flows and their service level."""
