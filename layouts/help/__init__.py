"""The help in the page. Its words are in the TOML files here, which also feed the manual."""
