"""The databases that can hold a ledger, its tables, and their migrations."""
