"""For digitisation operators: builds, batches and supplements."""
