"""A canvas of cards and lines, on which the cost graph and graphic matroids are drawn and edited."""
