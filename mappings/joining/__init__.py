"""From the documents of one package to the one METS tree that the readers take."""
