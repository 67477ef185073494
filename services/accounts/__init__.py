"""Who a patron is: linking a card, settings, and the rights to see and to erase."""
