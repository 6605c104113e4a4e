"""What the mathematics runs on: arrays, checks, compiled code, threads, clusters and seeds."""
