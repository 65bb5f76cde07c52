"""Word segmentation, alone and jointly with tagging (Zhang and Clark 2011, sections 3 and 4)."""
