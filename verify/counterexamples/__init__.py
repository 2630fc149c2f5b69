"""The trusted check of a counterexample: evaluation on one instance, sharing no reasoning with the kernel."""
