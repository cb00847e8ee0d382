"""The web app: the dashboard and the classroom game, on one server."""
