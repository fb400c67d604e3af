"""Problems whose costs follow from the coordinates of their places."""
