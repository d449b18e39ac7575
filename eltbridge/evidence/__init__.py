"""The printout and the files beside it, all made from the Record."""
