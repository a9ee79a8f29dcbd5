"""Event-driven molecular dynamics of hard spheres in any dimension."""
