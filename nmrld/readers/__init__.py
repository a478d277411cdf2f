"""One reader per format, from bytes to nodes. None knows of RDF libraries or stores."""
