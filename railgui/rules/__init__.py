"""What a conflict is: the full and the incremental check, and free windows for solvers."""
