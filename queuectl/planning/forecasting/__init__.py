"""From a history of calls to a forecast, with its error measured on that same history."""
