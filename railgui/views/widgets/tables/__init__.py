"""Tables over the project. A sheet says what they hold; one model and one view serve all."""
