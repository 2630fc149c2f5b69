"""The untrusted search for instances, counterexamples and repairs. What it finds is confirmed elsewhere."""
