"""Correcting what is stored: one package by its description's keys, or many by SPARQL."""
