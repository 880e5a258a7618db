"""The text of a page as OCR gives it, and where on the image it stands."""
