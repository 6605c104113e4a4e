"""How modules and single genes go with the classes, time and the other traits of the samples."""
