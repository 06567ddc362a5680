"""What is shown while a run goes on: rows as they are answered, and progress."""
