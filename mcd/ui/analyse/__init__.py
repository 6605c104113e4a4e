"""The recommended analysis: its samples, its pairs and its cautions."""
