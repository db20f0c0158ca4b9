"""The kind `import_table`."""
