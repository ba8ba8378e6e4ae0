"""Meshes of flat triangles: reading them, places on them, and what the core needs of them."""
