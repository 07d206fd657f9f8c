"""The clearing house. "Art." in this package means an article of the CRCC's Circular Única."""
