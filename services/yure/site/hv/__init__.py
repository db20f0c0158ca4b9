"""A site's predominant periods, from the ratio of horizontal to vertical spectra."""
