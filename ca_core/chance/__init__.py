"""What chance alone does to an array of counts. `ca_core.inference` applies it to results."""
