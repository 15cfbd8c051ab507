"""Reading tables, and writing values as text or JSON."""
