"""The page that measures breakage."""
