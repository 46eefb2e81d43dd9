"""What is kept on disk: results, saved scenarios and the bundled examples."""
