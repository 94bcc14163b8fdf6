"""The built-in benchmarks. They use the public API only, as any plugin does."""
