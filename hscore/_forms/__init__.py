"""The shapes that a builder can give to Z(η)."""
