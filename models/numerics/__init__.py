"""What the compiled kernels are made of: SIMD lanes, their elementary functions, and random variates."""
