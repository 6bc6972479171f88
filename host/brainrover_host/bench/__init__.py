"""The benchmarks that need the laptop: peers, file reading and training."""
