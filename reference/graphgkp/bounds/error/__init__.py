"""How far an approximate decoder's log-odds can be from the exact rule's, over every record."""
