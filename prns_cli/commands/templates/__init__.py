"""What `prns new` writes."""
