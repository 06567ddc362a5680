"""The instance, the policy and their steady state. Nothing here knows a solver."""
