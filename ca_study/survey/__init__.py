"""The steps of a multiple CA, which `methods/multiple_ca.py` puts together."""
