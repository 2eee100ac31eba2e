"""What is asked of a lossy link: the rate of a memory, sampled or certified, and the key of a chain of repeaters."""
