"""CP-SAT, HiGHS and Numba, made quiet and interruptible. Nothing else imports them."""
