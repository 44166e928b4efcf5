"""Study files, uploads and links."""
