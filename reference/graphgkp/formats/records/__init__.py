"""Files of records to decode, and the posteriors that are written for them."""
