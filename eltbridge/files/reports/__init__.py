"""What a tester shows or exports: each format yields entries with their labels, and one rule judges them."""
