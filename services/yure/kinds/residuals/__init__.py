"""The kind `residuals`."""
