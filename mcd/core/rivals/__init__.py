"""The mathematics of methods that the order average is compared with."""
