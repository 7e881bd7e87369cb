package main

// Importing C links malloc.c into the program.

import "C"
