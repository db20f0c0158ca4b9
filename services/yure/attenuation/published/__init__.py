"""Published ground-motion models, one module for each paper."""
