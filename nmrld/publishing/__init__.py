"""A static site for people and harvesters, with an RO-Crate for each study."""
