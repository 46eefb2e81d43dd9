"""Our own files: cases, results, saved scenarios and the bundled examples."""
