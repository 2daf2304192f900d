"""Trees and meshes for barriers watched on dates."""
