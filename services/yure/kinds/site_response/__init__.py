"""The kind `site_response`."""
