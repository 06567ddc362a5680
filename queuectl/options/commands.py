"""The commands, by the job that they do."""

JOBS = {
    "From a history to a roster": ("forecast", "staff", "plan", "roster"),
    "One queue": ("solve", "evaluate", "simulate", "sweep"),
    "Files": ("read", "examples"),
    "Experiments and proofs": ("batch", "generate", "report", "verify"),
}
COMMANDS = tuple(name for names in JOBS.values() for name in names)
