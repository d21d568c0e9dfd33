"""What a live feed has said about a day, and the day as it was known at some time."""
