"""What makes the dashboard hold a class: settings, guards, and the jobs."""
