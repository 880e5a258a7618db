"""The one way in: what every write is compared with, checked against and committed by."""
