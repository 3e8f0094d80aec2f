"""Market makers: appointments, quote removal and the back-up PMM."""
