"""`smtflow serve`: translators behind LibreTranslate's HTTP API, with a page to try them."""
