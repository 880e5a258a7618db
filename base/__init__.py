"""What knows nothing of packages: disk, processes, text, dates, sheets, safe XML; and how a fault is told."""
