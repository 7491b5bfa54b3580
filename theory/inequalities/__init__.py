"""The search that proves comparisons of numbers unaided. The checker verifies what it finds."""
