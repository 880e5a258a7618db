"""Values that Oxigraph crashes on when it sorts them."""

import random

NUMBERS = random.Random(1).sample(range(2000), 300)
MIXED = "VALUES ?o { " + " ".join(f'{n} "{n + 1}" "{n + 2}"^^<urn:example:kind>' for n in NUMBERS) + " }"
