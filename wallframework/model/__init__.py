"""What a user writes: models, species, tables and adapters."""
