"""The public functions: each joins readers, calculations, ledger and reports into one job."""
