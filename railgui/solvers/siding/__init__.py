"""Two stations and one siding on single track."""
