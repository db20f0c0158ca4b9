"""The kind `attenuation_fit`."""
