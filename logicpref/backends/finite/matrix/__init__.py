"""Boolean matrices, as rows of bits or as sorted keys."""
