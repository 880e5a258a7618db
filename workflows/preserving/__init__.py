"""For preservation managers: audits, events, rights, reports and backups."""
