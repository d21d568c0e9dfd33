"""The Forecast tab. `controller.jobs.day_forecast` keeps the forecast, and the graph draws it."""
