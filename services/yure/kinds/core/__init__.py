"""What every kind is made of: Kind, references, splitting and the registry."""
