"""The datasets that ship with chaincast, their licences, and the scripts that made them."""
