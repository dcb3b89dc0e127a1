"""Our method: a beam search over blocks of boxes in maximal spaces, with the penalties priced as it goes."""
