"""Records and pictures on disk: the index, the journal, backups and exports."""
