"""The finite element discretisation."""
