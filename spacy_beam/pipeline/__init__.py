"""The spaCy components: Doc to arrays, arrays to Doc."""
