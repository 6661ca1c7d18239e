"""Files as people save them, turned into checked values. Every command reads through this package."""
