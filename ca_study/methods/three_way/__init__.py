"""Three-way CA, nonsymmetric or symmetric."""
