"""What is derived from the ledger to answer queries. It can be deleted."""
